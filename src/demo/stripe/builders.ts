// Made-up objects of about the size of Stripe's. Each builder takes a serial number, which decides the id and the
// creation time (a higher one is newer), and fields to set.

export { buildCustomer, buildCustomers } from './builders/customers.js';
export { buildInvoice } from './builders/invoices.js';
export { stripeId } from './builders/parts.js';
export { buildCharge, buildPaymentIntent } from './builders/payments.js';
export { buildPrice, buildProduct } from './builders/products.js';
export { buildSubscription } from './builders/subscriptions.js';
