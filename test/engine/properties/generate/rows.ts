import type { Random } from './random.js';

// Every resource has the same fields, so any link can lead from any of them to any other. They differ in their ids.
// A scope looks only at resources further down this list, which keeps scopes free of cycles.
export const RESOURCES = ['pairs', 'words', 'queries', 'betas', 'alphas'];
export const PIVOT = 'ties';
export const HIDDEN = ['owner_id', 'note', 'meta.hush'];

export const idOf = (resource: string) => (resource === 'pairs' ? ['id', 'part'] : ['id']);

export const idValue = (resource: string, row) => (resource === 'pairs' ? [row.id, row.part] : row.id);

const NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 21];
const WORDS = ['0', '1', '2', '3', '4', '5', '07', '7', '10', '11', 'a', 'A', 'é'];
const KEYS = [0, 1, 1, 2, 2, 3, 3, 4, 5, 7, 11, 12, 99];
const TEXT_KEYS = ['0', '1', '1', '2', '2', '3', '4', '7', '07', '11', 'a', 'A', 'é', '', '2 A', '3000000000'];
const DAYS = ['2024-02-28', '2024-02-29', '2024-03-01', '2024-03-10', '2999-01-01'];
const TIMES = [
  '2024-02-28T12:00:00Z',
  '2024-02-29T00:00:00Z',
  '2024-02-29T23:59:59.500Z',
  '2024-03-01T00:00:00Z',
  '2024-03-05T08:30:00.061100Z',
  '2024-03-05T08:30:00.061789Z',
  '2999-01-01T10:00:00Z',
];
const PLACES = [
  [
    [0, 179.5],
    [0, -179.5],
    [0, 180],
    [0, -180],
    [0.4, 179.9],
  ],
  [
    [89.9, 100],
    [89.9, -100],
    [90, 0],
    [90, 45],
    [89.5, 179],
  ],
  [
    [-89.9, 10],
    [-90, 0],
    [-89.8, -170],
  ],
  [
    [0, 0],
    [0, 0.5],
    [0, -0.5],
    [0.5, 0],
    [0, 0.004],
  ],
];
const NOWHERE = [
  [null, 0],
  [0, null],
  [null, null],
  [90.1, 0],
  [0, 180.5],
];

/** The values that rows hold and filters ask for. */
export const VALUES = {
  id: NUMBERS,
  part: [1, 2, 12],
  ref: KEYS,
  owner_id: NUMBERS,
  code: TEXT_KEYS,
  num: [-1, 0, 1, 1, 2, 2, 3, 12],
  score: [-1.5, 0, 0.1, 1, 2, 2.5],
  name: ['Ada', 'ada', 'Ada ', 'Bo', '', '50%', 'a_b', 'a\\b', "O'Neil", 'Smith, Jo', '10', '9', 'é', '～', '😀'],
  flag: [true, false],
  kind: ['post', 'post', 'video', 'video', 'clip', 'clip', 'Post', 'other'],
  tenant: ['a', 'a', 'a', 'b', 'b', 'all', 'all'],
  day: DAYS,
  last_day: DAYS,
  at: TIMES,
  last_at: TIMES,
  'meta.plan': ['free', 'pro', 'team'],
  'meta.level': [1, 2, 2.5, 10],
  'meta.deep.on': [true, false],
  role: ['admin', 'guest', 'member'],
  weight: [0, 1, 2, 10],
  _distance_m: [0, 500, 30_000, 60_000, 120_000],
};

const orNull = (random: Random, value) => (random.chance(0.15) ? null : value);
const draw = (random: Random, field: string) => orNull(random, random.pick(VALUES[field]));

function textList(random: Random, separator: string) {
  const items = random.times(0, 4, () => random.pick(TEXT_KEYS));
  if (random.chance(0.15))
    return JSON.stringify(items.map((item) => (/^[1-9]$/.test(item) && random.chance(0.5) ? Number(item) : item)));
  return items.map((item) => random.pick([item, item, ` ${item}`, `${item} `, `${separator}${item}`])).join(separator);
}

function metaOf(random: Random) {
  const entries = [
    ['plan', draw(random, 'meta.plan')],
    ['level', draw(random, 'meta.level')],
    ['deep', orNull(random, { on: draw(random, 'meta.deep.on') })],
  ];
  return { ...Object.fromEntries(entries.filter(() => random.chance(0.85))), hush: random.pick(VALUES.name) };
}

function record(random: Random, id, places) {
  const plain = [
    'ref',
    'owner_id',
    'code',
    'num',
    'score',
    'name',
    'flag',
    'kind',
    'tenant',
    'day',
    'last_day',
    'at',
    'last_at',
  ];
  const [lat, lng] = random.pick(random.chance(0.15) ? NOWHERE : places);
  return {
    part: random.pick(VALUES.part),
    ...id,
    ...Object.fromEntries(plain.map((field) => [field, draw(random, field)])),
    lat,
    lng,
    commas: orNull(random, textList(random, ',')),
    pipes: orNull(random, textList(random, '|')),
    items: orNull(
      random,
      random.times(0, 4, () => draw(random, 'ref')),
    ),
    meta: orNull(random, metaOf(random)),
    note: draw(random, 'name'),
  };
}

function tie(random: Random, id: number) {
  const end = (side: string) => ({
    [`${side}_id`]: draw(random, 'ref'),
    [`${side}_code`]: draw(random, 'code'),
    [`${side}_part`]: random.pick(VALUES.part),
  });
  const own = Object.fromEntries(['role', 'weight', 'tenant'].map((field) => [field, draw(random, field)]));
  return { id, ...end('from'), ...end('to'), ...own };
}

/** Rows for each resource, stored in no particular order. */
export function randomRows(random: Random) {
  const places = random.several(PLACES, 2, 2).flat();
  const pairs = [0, 1, 2, 3, 11].flatMap((id) => VALUES.part.map((part) => ({ id, part })));
  const idsOf = (resource: string) =>
    resource === 'pairs' ? pairs : (resource === 'words' ? WORDS : NUMBERS).map((id) => ({ id }));
  const tables = RESOURCES.map((name) => [
    name,
    random.several(idsOf(name), random.chance(0.1) ? 1 : 9, 13).map((id) => record(random, id, places)),
  ]);
  const ties = random.several([...Array(60).keys()], 30, 50).map((id) => tie(random, id));
  return { ...Object.fromEntries(tables), [PIVOT]: ties };
}
