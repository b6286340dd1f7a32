import type { Fixtures } from '../fixture.js';
import { standIn } from './support.js';

const customer = (person) => ({ ...person, object: 'customer' });

export default {
  async customers(people) {
    const stripe = await standIn({ objects: people.map(customer) });
    return {
      config: { stripe: { apiKey: stripe.apiKey, baseUrl: stripe.url, rate: 1000 } },
      resource: { stripe: 'customers' },
      update: (person) => stripe.update(person.id, person),
      fail: () => stripe.setFault('html'),
    };
  },
} satisfies Fixtures;
