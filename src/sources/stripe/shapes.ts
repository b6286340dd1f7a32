import type { StripeKind } from '../../config/settings.js';
import type { Field, FieldType, Shape } from '../../model/record.js';

/** Field names by type. `?` marks those that may be null or left out; `any` those that `expand` can make objects. */
type Fields = Readonly<Partial<Record<FieldType, string>>>;

const COMMON: Fields = { text: 'id object', integer: 'created', boolean: 'livemode', json: 'metadata?' };

const FIELDS: Readonly<Record<StripeKind, Fields>> = {
  customers: {
    text: 'email? name? phone? description? currency? invoice_prefix? tax_exempt? business_name? individual_name?',
    integer: 'balance next_invoice_sequence?',
    boolean: 'delinquent?',
    json: 'address? shipping? discount? invoice_settings',
    array: 'preferred_locales?',
    any: 'default_source? test_clock?',
  },
  subscriptions: {
    text: 'customer status currency collection_method description?',
    integer:
      'start_date billing_cycle_anchor cancel_at? canceled_at? ended_at? trial_start? trial_end? days_until_due?',
    float: 'application_fee_percent?',
    boolean: 'cancel_at_period_end',
    json: 'items automatic_tax cancellation_details? pause_collection? payment_settings? pending_update?',
    array: 'discounts?',
    any: 'latest_invoice? default_payment_method? default_source? schedule? test_clock?',
  },
  invoices: {
    text: `customer? status? number? currency collection_method billing_reason? description? customer_email?
      customer_name? hosted_invoice_url? invoice_pdf? receipt_number?`,
    integer: `amount_due amount_paid amount_remaining subtotal total total_excluding_tax? starting_balance
      ending_balance? attempt_count due_date? next_payment_attempt? period_start period_end`,
    boolean: 'attempted auto_advance?',
    json: 'lines status_transitions automatic_tax customer_address? parent?',
    array: 'discounts? total_taxes?',
    any: 'default_payment_method? default_source? test_clock?',
  },
  charges: {
    text: `customer? status currency description? failure_code? failure_message? payment_method? receipt_email?
      receipt_number? receipt_url? statement_descriptor? transfer_group?`,
    integer: 'amount amount_captured amount_refunded application_fee_amount?',
    boolean: 'paid captured refunded disputed',
    json: 'billing_details outcome? payment_method_details? shipping?',
    any: 'payment_intent? balance_transaction? review?',
  },
  payment_intents: {
    text: `customer? status currency description? capture_method confirmation_method cancellation_reason?
      receipt_email? setup_future_usage? statement_descriptor? transfer_group?`,
    integer: 'amount amount_capturable amount_received application_fee_amount? canceled_at?',
    json: 'last_payment_error? next_action? payment_method_options? shipping?',
    array: 'payment_method_types',
    any: 'latest_charge? payment_method? review?',
  },
  products: {
    text: 'name type description? statement_descriptor? unit_label? url?',
    integer: 'updated',
    boolean: 'active shippable?',
    json: 'package_dimensions?',
    array: 'images marketing_features?',
    any: 'default_price? tax_code?',
  },
  prices: {
    text: 'currency type billing_scheme lookup_key? nickname? tax_behavior? tiers_mode?',
    integer: 'unit_amount?',
    decimal: 'unit_amount_decimal?',
    boolean: 'active',
    json: 'recurring? custom_unit_amount? transform_quantity?',
    any: 'product',
  },
};

function toFields(fields: Fields): Field[] {
  return Object.entries(fields).flatMap(([type, names]) =>
    names.split(/\s+/).map((name) => ({
      name: name.replace('?', ''),
      type: type as FieldType,
      nullable: name.endsWith('?'),
    })),
  );
}

/** The well-known fields of a kind. The shape is open, since each API version has others besides. */
export function shapeOf(kind: StripeKind, expand: readonly string[]): Shape {
  const expanded = new Set(expand.map((path) => path.split('.')[0]));
  const fields = [...toFields(COMMON), ...toFields(FIELDS[kind])].map(
    (field): Field => (field.type === 'text' && expanded.has(field.name) ? { ...field, type: 'any' } : field),
  );
  return { fields: new Map(fields.map((field) => [field.name, field])), open: true, id: ['id'], uniques: [['id']] };
}
