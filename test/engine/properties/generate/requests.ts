import { relationsReached } from '../oracle/answer.js';
import { FIELDS, randomFilter, randomSort, type Traits } from './filters.js';
import type { Random } from './random.js';
import { idValue, RESOURCES } from './rows.js';
import type { World } from './world.js';

const SHOWN = ['id', 'name', 'num', 'code', 'at', 'day', 'flag', 'items', 'meta', 'score'];

export const CALLERS = [
  { tenant: 'a', rival: 'b' },
  { tenant: 'b', rival: 'a' },
];

export const wordsOf = ({ relations }: World) => ({ fields: FIELDS, relations });

/** What to show of each record. */
export function randomView(random: Random, world: World, depth: number, featured: string[] = []) {
  const names = Object.keys(world.relations);
  const included = depth > 0 ? [...featured, ...random.several(names, 0, 2 - featured.length)] : [];
  const selection = (traits: Traits) => ({
    ...randomChoice(random, world, traits),
    ...(!traits.toOne && !traits.mixed && random.chance(0.35) && { limit: random.between(1, 3) }),
    ...randomView(random, world, depth - random.between(1, 2)),
  });
  return {
    ...(random.chance(0.85) && { fields: random.several(SHOWN, 1, 3) }),
    ...(random.chance(0.3) && { count: random.several(names, 1, 2) }),
    ...(included.length > 0 && {
      include: Object.fromEntries(included.map((name) => [name, selection(world.relations[name])])),
    }),
  };
}

/** Which records, in what order. */
export function randomChoice(random: Random, world: World, traits: Traits, odds = 0.35) {
  return {
    ...(random.chance(odds) && { filter: randomFilter(random, wordsOf(world), traits, random.between(0, 3)) }),
    ...(!traits.toOne && !traits.mixed && random.chance(odds) && { sort: randomSort(random, wordsOf(world), traits) }),
  };
}

export function randomRequest(random: Random, world: World, featured: string[] = []) {
  const resource = random.pick(RESOURCES);
  const claims = random.chance(0.1) ? random.pick([{}, { tenant: 'a' }]) : random.pick(CALLERS);
  const id = () => idValue(resource, random.chance(0.1) ? { id: 99, part: 1 } : random.pick(world.rows[resource]));
  const view = randomView(random, world, 3, featured);
  const page = () => ({
    ...(random.chance(0.4) && { limit: random.between(1, 6) }),
    ...(random.chance(0.2) && { offset: random.between(0, 3) }),
    ...(random.chance(0.4) && { total: true }),
  });
  const action = random.pick(['list', 'list', 'list', 'list', 'list', 'related', 'related', 'lookup', 'get', 'load']);
  const common = { action, resource, claims };
  if (action === 'get') return { ...common, id: id(), query: view };
  if (action === 'lookup') return { ...common, ids: random.times(1, 6, id), query: view };
  if (action === 'load')
    return { ...common, rows: random.times(1, 6, () => random.pick(world.rows[resource])), query: view };
  if (action === 'list') return { ...common, query: { ...view, ...randomChoice(random, world, {}, 0.6), ...page() } };
  const [relation, traits] = random.pick(Object.entries(world.relations));
  const paging = traits.toOne ? {} : traits.mixed ? { limit: 100, total: true } : page();
  return { ...common, id: id(), relation, query: { ...view, ...randomChoice(random, world, traits), ...paging } };
}

/** A request for each relation, which includes it among whatever else. */
export function randomRequests(random: Random, world: World) {
  function featuring(name: string, triesLeft: number) {
    const request = randomRequest(random, world, [name]);
    // Left to chance, most answers would be empty, and would agree for no good reason.
    return triesLeft === 0 || relationsReached(world, request).has(name) ? request : featuring(name, triesLeft - 1);
  }
  return Object.keys(world.relations).map((name) => featuring(name, 15));
}
