import type { SeedRow } from '../seed.js';
import { stripeId } from '../stripe/builders.js';
import { createDice, dateOn, idsUpTo, nth, numbered, timeOn } from './generate.js';
import { SHOP_COUNT, TOWNS } from './places.js';

export const USER_COUNT = 300;

// The two lengths share no factor, so no name comes twice.
const GIVEN = 'Ada Bruno Chidi Dara Elif Farid Greta Hana Ivo Jun Kofi Lena Mateo Noor Otto Priya Quinn Rosa Sami Tess';
const FAMILY = `Sample Mockford Testwell Fakeley Dummond Stubbs Placeholt Fixture Draftson Demoray Exampleton Loremson
  Ipsumi Specimen Madeup Fablewood Pretendo`;
const STREETS = ['Example Street', 'Sample Lane', 'Placeholder Road', 'Fiction Row', 'Draft Square'];

export function person(id: number): { name: string; email: string } {
  const name = `${nth(GIVEN.split(' '), id - 1)} ${nth(FAMILY.split(/\s+/), id - 1)}`;
  return { name, email: `${name.toLowerCase().replace(' ', '.')}@example.com` };
}

/** What Stripe knows of a user: as in any real table, some never paid, and some ids lead nowhere. */
export function stripeStatus(id: number): 'customer' | 'none' | 'deleted' | 'unknown' {
  if (id % 10 === 4) return 'none';
  if (id % 100 === 7) return 'deleted';
  return id % 100 === 13 ? 'unknown' : 'customer';
}

/** User `id` joined on day `id`. */
export function users(): SeedRow[] {
  return numbered(USER_COUNT, (id) => ({
    ...person(id),
    password_hash: 'not-a-real-hash',
    stripe_id: stripeStatus(id) === 'none' ? null : stripeId('cus', id),
    created_at: timeOn(id),
  }));
}

const MOVING_DAY = 517;

/** Every third user, from the first, has moved once. */
export function addresses(): SeedRow[] {
  const dice = createDice(2);
  const address = (user: number, from: number, to?: number): SeedRow => ({
    user_id: user,
    street: `${dice.between(1, 90)} ${dice.pick(STREETS)}`,
    town: dice.pick(TOWNS).name,
    valid_from: dateOn(from),
    valid_to: to === undefined ? null : dateOn(to),
  });
  return idsUpTo(USER_COUNT)
    .flatMap((id) => (id % 3 === 1 ? [address(id, id, MOVING_DAY - 1), address(id, MOVING_DAY)] : [address(id, id)]))
    .map((row, index) => ({ id: index + 1, ...row }));
}

/** Two for each user, on either side of the moving day. */
export function orders(): SeedRow[] {
  const dice = createDice(3);
  return numbered(USER_COUNT * 2, (id) => ({
    user_id: Math.ceil(id / 2),
    shop_id: dice.between(1, SHOP_COUNT),
    ordered_on: dateOn(MOVING_DAY + dice.between(1, 180) * (id % 2 === 1 ? -1 : 1)),
    total_cents: dice.between(6, 180) * 50,
  }));
}
