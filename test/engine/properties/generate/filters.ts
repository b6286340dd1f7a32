import type { Random } from './random.js';
import { VALUES } from './rows.js';

/** What a relation's records are like. A name means the same kind of relation on every resource. */
export interface Traits {
  toOne?: boolean;
  /** Each parent's records may come from several resources, so they have no order. */
  mixed?: boolean;
  /** Somewhere along it, a morph picks the resource. */
  branches?: boolean;
  distance?: boolean;
  pivot?: boolean;
}

export interface Vocabulary {
  fields: string[];
  relations: Record<string, Traits>;
}

export const FIELDS = [
  'id',
  'ref',
  'code',
  'num',
  'num',
  'score',
  'name',
  'name',
  'flag',
  'kind',
  'day',
  'at',
  'part',
  'meta.plan',
  'meta.level',
  'meta.deep.on',
];
const TEXTS = ['name', 'code', 'kind', 'meta.plan', 'role'];
const FRAGMENTS = ['a', 'A', 'AD', 'o', '%', '_', '\\', "'", ' ', '1', 'é', 'PR', ''];
const ORDERINGS = ['lt', 'lte', 'gt', 'gte'];

const extrasOf = ({ distance, pivot }: Traits) => [
  ...(distance ? ['_distance_m'] : []),
  ...(pivot ? ['_pivot.role', '_pivot.weight'] : []),
];

function randomField(random: Random, { fields }: Vocabulary, traits: Traits) {
  const extras = extrasOf(traits);
  return random.pick(extras.length > 0 && random.chance(0.4) ? extras : fields);
}

function comparison(random: Random, path: string) {
  const field = path.replace('_pivot.', '');
  const values = VALUES[field];
  // A URL gives every value as text.
  const value = () => (random.chance(0.3) ? String(random.pick(values)) : random.pick(values));
  if (random.chance(0.15)) return value();
  const operators = [
    ...['eq', 'ne', 'ne', 'in', 'nin', 'isNull'],
    ...(typeof values[0] === 'boolean' ? [] : ORDERINGS),
    ...(TEXTS.includes(field) ? ['contains', 'contains', 'startsWith'] : []),
  ];
  const operand = (operator: string) => {
    if (operator === 'isNull') return random.chance(0.4);
    if (operator === 'in' || operator === 'nin') return random.times(random.chance(0.05) ? 0 : 1, 4, value);
    return operator === 'contains' || operator === 'startsWith' ? random.pick(FRAGMENTS) : value();
  };
  return Object.fromEntries(
    random.several(operators, 1, random.chance(0.2) ? 2 : 1).map((operator) => [operator, operand(operator)]),
  );
}

function relationEntries(random: Random, words: Vocabulary, depth: number) {
  const [name, traits] = random.pick(Object.entries(words.relations));
  const inner = () => randomFilter(random, words, traits, depth - 1);
  const form = random.pick(['some', 'some', 'none', 'exists', 'dotted', 'dotted', traits.mixed ? 'none' : 'count']);
  if (form === 'exists') return [[name, { exists: random.chance(0.6) }]];
  if (form === 'count') return [[name, { count: { [random.pick([...ORDERINGS, 'eq', 'ne'])]: random.between(0, 3) } }]];
  if (form !== 'dotted') return [[name, { [form]: inner() }]];
  return Object.entries(inner())
    .filter(([key]) => !['or', 'and', 'not'].includes(key))
    .map(([key, spec]) => [`${name}.${key}`, spec]);
}

export function randomFilter(random: Random, words: Vocabulary, traits: Traits, depth: number) {
  function entries() {
    const inner = () => randomFilter(random, words, traits, depth - 1);
    if (depth > 0 && Object.keys(words.relations).length > 0 && random.chance(0.45))
      return relationEntries(random, words, depth);
    if (depth > 0 && random.chance(0.45)) {
      const junction = random.pick(['or', 'or', 'not', 'not', 'and']);
      return [[junction, junction === 'not' ? inner() : random.times(1, 3, inner)]];
    }
    const field = randomField(random, words, traits);
    return [[field, comparison(random, field)]];
  }
  const filter = Object.fromEntries(random.times(1, random.chance(0.35) ? 2 : 1, entries).flat());
  return Object.keys(filter).length > 0 ? filter : { num: comparison(random, 'num') };
}

export function randomSort(random: Random, words: Vocabulary, traits: Traits): string[] {
  const countable = Object.keys(words.relations).filter((name) => !words.relations[name].mixed);
  const key = () => {
    if (countable.length > 0 && random.chance(0.2)) return `_count.${random.pick(countable)}`;
    return randomField(random, words, traits);
  };
  return [...new Set(random.times(1, 3, key))].map((name) => (random.chance(0.5) ? `-${name}` : name));
}
