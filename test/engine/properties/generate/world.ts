import { FIELDS, randomFilter, randomSort, type Traits } from './filters.js';
import { KINDS } from './links.js';
import type { Random } from './random.js';
import { HIDDEN, idOf, PIVOT, RESOURCES, randomRows } from './rows.js';

/** Chains by the kinds of their hops. A name stands for itself. */
const CHAINS = {
  derived: ['any'],
  oneOne: ['one', 'one'],
  oneMany: ['one', 'many'],
  manyOne: ['many', 'one'],
  manyMany: ['many', 'many'],
  long: ['any', 'any', 'any'],
  nested: ['oneMany', 'derived'],
  morphMany: ['subject', 'many'],
  oneMorph: ['one', 'subject'],
  mixedEnd: ['many', 'subject'],
  mixedMiddle: ['many', 'subject', 'any'],
};

function chainTraits(hops: Traits[]): Traits {
  const manyBefore = (index: number) => hops.slice(0, index).some((hop) => !hop.toOne);
  const { distance, pivot } = manyBefore(hops.length - 1) ? ({} as Traits) : hops[hops.length - 1];
  return {
    toOne: hops.every((hop) => hop.toOne),
    branches: hops.some((hop) => hop.branches),
    mixed: hops.some((hop, index) => hop.branches && manyBefore(index)),
    distance,
    pivot,
  };
}

function refinements(random: Random, traits: Traits, earlier: Record<string, Traits>) {
  const words = { fields: [...FIELDS, 'owner_id'], relations: random.chance(0.2) ? earlier : {} };
  const filter = () => randomFilter(random, words, traits, 1);
  return {
    // With a second branch, fewer relations are empty for every parent.
    ...(random.chance(0.2) && { filter: random.chance(0.3) ? filter() : { or: [filter(), { part: { ne: 2 } }] } }),
    ...(!traits.mixed && random.chance(0.25) && { sort: randomSort(random, words, traits) }),
    ...(!traits.mixed && !traits.toOne && random.chance(0.3) && { limit: random.between(1, 3) }),
  };
}

const CLAIMED = { tenant: { claim: 'tenant' } };
const OWNED = { owner: { exists: true } };
const OWN_SCOPES = [
  CLAIMED,
  { or: [CLAIMED, { tenant: 'all' }] },
  { or: [{ tenant: 'all' }, { tenant: { ne: { claim: 'rival' } }, num: { isNull: false } }] },
  { or: [{ tenant: 'all' }, { not: { or: [{ tenant: { claim: 'rival' } }, { num: 12 }] } }] },
];
const RELATED_SCOPES = [
  OWNED,
  { or: [{ tenant: 'all' }, { 'owner.tenant': { claim: 'tenant' } }, { flag: true, ...CLAIMED }] },
  { or: [CLAIMED, { dependants: { some: CLAIMED } }] },
  { tenant: { ne: 'b' }, dependants: { none: { tenant: { claim: 'rival' } } } },
];
const FIXED_SCOPES = [{ at: { lte: { now: true } } }, { not: { num: 1 } }, { owner_id: { isNull: false } }];

/** `as` is how the configuration spells it: as data, as a function, or as a function that reads the owners. */
function randomScope(random: Random, name: string) {
  const own = name === PIVOT ? OWN_SCOPES.slice(0, 2) : [...OWN_SCOPES, ...FIXED_SCOPES];
  const filter = random.pick(name === PIVOT || name === RESOURCES.at(-1) || random.chance(0.6) ? own : RELATED_SCOPES);
  if (FIXED_SCOPES.includes(filter)) return { filter, as: 'data' };
  return { filter, as: random.pick(['data', filter === OWNED ? 'reader' : 'function']) };
}

/** Rows, and resources with every kind of relation between them. Where they are kept is left open. */
export function randomWorld(random: Random, { scoped = 0.25 } = {}) {
  const keyedOnly = random.several(RESOURCES, 1, 2);
  const scopeOf = (name: string) => (random.chance(scoped) ? randomScope(random, name) : undefined);
  const resources = { [PIVOT]: { id: ['id'], scope: scopeOf(PIVOT), relations: {} } };
  for (const [index, name] of RESOURCES.entries()) {
    const later = () => random.pick(name === RESOURCES.at(-1) ? [name] : RESOURCES.slice(Math.max(index + 1, 2)));
    resources[name] = {
      id: idOf(name),
      hidden: HIDDEN,
      scope: scopeOf(name),
      sort: random.chance(0.3) ? randomSort(random, { fields: [...FIELDS, 'owner_id'], relations: {} }, {}) : undefined,
      relations: {
        owner: { one: later(), match: { owner_id: 'id' }, filterable: true },
        dependants: { many: later(), match: { num: 'ref' }, filterable: true },
      },
    };
  }

  const relations: Record<string, Traits> = { owner: { toOne: true }, dependants: {} };
  function add(name: string, traits: Traits, define: (parent: string) => object) {
    for (const parent of RESOURCES) {
      resources[parent].relations[name] = {
        ...define(parent),
        ...refinements(random, traits, relations),
        filterable: true,
      };
    }
    relations[name] = traits;
  }

  for (const [name, { link, keyed, ...traits }] of Object.entries(KINDS)) {
    add(name, traits, (parent) => {
      const target = random.pick(RESOURCES.filter((each) => keyed || !keyedOnly.includes(each)));
      return { [traits.toOne ? 'one' : 'many']: target, ...link(random, parent, target) };
    });
  }
  const plain = Object.keys(relations);
  add('subject', { toOne: true, branches: true }, () => {
    const target = () => random.pick(RESOURCES.filter((name) => idOf(name).length === 1));
    return {
      morph: {
        type: 'kind',
        id: random.pick(['ref', 'code']),
        to: { post: target(), video: target(), clip: target() },
      },
    };
  });
  const choices = {
    any: plain,
    one: plain.filter((name) => relations[name].toOne),
    many: plain.filter((name) => !relations[name].toOne),
  };
  for (const [name, hops] of Object.entries(CHAINS)) {
    const through = hops.map((hop) => random.pick(choices[hop] ?? [hop]));
    add(name, chainTraits(through.map((hop) => relations[hop])), () => ({ through }));
  }
  return { rows: randomRows(random), resources, relations, keyedOnly: [...keyedOnly, PIVOT] };
}

/** Each row so many times. The copies differ in their ids alone, so they lead down the same paths. */
export function copied(world: World, times: number): World {
  const copy = (row, index) => ({
    ...row,
    id: typeof row.id === 'string' ? row.id + 'x'.repeat(index) : row.id + 100 * index,
  });
  const tables = RESOURCES.map((name) => [
    name,
    world.rows[name].flatMap((row) => Array.from({ length: times }, (_, index) => copy(row, index))),
  ]);
  return { ...world, rows: { ...world.rows, ...Object.fromEntries(tables) } };
}

export type World = ReturnType<typeof randomWorld>;
