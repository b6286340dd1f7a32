import type { Traits } from './filters.js';
import type { Random } from './random.js';
import { idOf, PIVOT } from './rows.js';

const point = { lat: 'lat', lng: 'lng' };
const near = (random: Random) => ({ from: point, to: point, within: random.pick(['500m', '60km', '200km', '3000km']) });
const during = (random: Random) =>
  random.pick([
    { at: 'day', from: 'day', to: 'last_day' },
    { at: 'at', from: 'day', to: 'last_day' },
    { at: 'at', from: 'at', to: 'last_at' },
    { at: 'score', from: 'num', to: 'ref' },
  ]);

const eitherKey = { reads: ['num', 'ref'], keys: (parent) => [{ ref: parent.num }, { num: parent.ref, flag: true }] };
const noSmaller = {
  reads: ['num', 'flag'],
  keys: ({ num, flag }) => (num === null ? [] : [{ num: { gte: num }, flag }]),
};
const eitherForm = { reads: ['num'], keys: ({ num }) => [{ num: { in: [num ?? 0, 1, 2] } }, { flag: true }] };
const sameParity = (parent, record) => Math.abs((parent.num ?? 0) + (record.ref ?? 0)) % 2 === 0;

function pivot(random: Random, parent: string, target: string, fields?: string[]) {
  const columns = (side: string, resource: string) =>
    idOf(resource).map((field) => (field === 'part' ? `${side}_part` : `${side}_${random.pick(['id', 'id', 'code'])}`));
  const filter = random.pick([undefined, undefined, { role: { ne: 'guest' } }, { weight: { gte: 1 } }]);
  return { table: PIVOT, from: columns('from', parent), to: columns('to', target), fields, filter };
}

interface Kind extends Traits {
  /** Whether it asks for equal keys, which is all that a custom source can answer. */
  keyed?: boolean;
  link(random: Random, parent: string, target: string): object;
}

/** Each kind of link and combination of links, by the name that its relation has on every resource. */
export const KINDS: Record<string, Kind> = {
  parent: { toOne: true, keyed: true, link: () => ({ match: { ref: 'id' } }) },
  coded: { toOne: true, keyed: true, link: () => ({ match: { code: 'id' } }) },
  first: { toOne: true, keyed: true, link: () => ({ match: { num: 'num' } }) },
  children: { keyed: true, link: () => ({ match: { id: 'ref' } }) },
  namesakes: {
    keyed: true,
    link: (random) => ({ match: random.pick([{ id: 'code' }, { code: 'code' }, { name: 'name' }, { code: 'ref' }]) }),
  },
  alike: {
    keyed: true,
    link: (random) => ({
      match: random.pick([{ day: 'day' }, { at: 'at' }, { flag: 'flag' }, { score: 'num' }, { num: 'score' }]),
    }),
  },
  planMates: { link: (random) => ({ match: random.pick([{ 'meta.plan': 'meta.plan' }, { 'meta.level': 'num' }]) }) },
  composite: {
    keyed: true,
    link: (random) => ({
      match: random.pick([
        { ref: 'id', part: 'part' },
        { num: 'num', flag: 'flag' },
        { code: 'ref', part: 'part' },
      ]),
    }),
  },
  listed: {
    keyed: true,
    link: (random) =>
      random.pick([{ list: { commas: 'id' } }, { list: { pipes: 'id' }, separator: '|' }, { list: { commas: 'ref' } }]),
  },
  arrayed: { keyed: true, link: (random) => ({ list: { items: random.pick(['id', 'code']) } }) },
  firstListed: { toOne: true, keyed: true, link: () => ({ list: { commas: 'id' } }) },
  listers: {
    link: (random) =>
      random.pick([
        { listedIn: { id: 'commas' } },
        { listedIn: { ref: 'items' } },
        { listedIn: { id: 'pipes' }, separator: '|' },
      ]),
  },
  nearby: { distance: true, link: (random) => ({ near: near(random) }) },
  nearest: { toOne: true, distance: true, link: (random) => ({ near: near(random) }) },
  periods: { link: (random) => ({ during: during(random) }) },
  inForce: { toOne: true, keyed: true, link: (random) => ({ match: { part: 'part' }, during: during(random) }) },
  nearAlike: { keyed: true, distance: true, link: (random) => ({ match: { flag: 'flag' }, near: near(random) }) },
  listedAlike: { keyed: true, link: () => ({ list: { commas: 'id' }, match: { flag: 'flag' } }) },
  listedNear: { keyed: true, distance: true, link: (random) => ({ list: { items: 'id' }, near: near(random) }) },
  nearDuring: { distance: true, link: (random) => ({ near: near(random), during: during(random) }) },
  listersAlike: { link: () => ({ listedIn: { id: 'commas' }, match: { flag: 'flag' } }) },
  tied: { keyed: true, link: (random, parent, target) => ({ pivot: pivot(random, parent, target) }) },
  members: {
    keyed: true,
    pivot: true,
    link: (random, parent, target) => ({ pivot: pivot(random, parent, target, ['role', 'weight']) }),
  },
  firstMember: {
    toOne: true,
    keyed: true,
    pivot: true,
    link: (random, parent, target) => ({ pivot: pivot(random, parent, target, ['role', 'weight']) }),
  },
  codeKeys: { keyed: true, link: () => ({ link: eitherKey }) },
  codeRange: { link: () => ({ link: noSmaller }) },
  codeMatch: { keyed: true, link: () => ({ link: { ...eitherKey, match: sameParity } }) },
  codeFirst: { toOne: true, link: () => ({ link: { ...noSmaller, match: sameParity } }) },
  codeListed: {
    keyed: true,
    link: (random) => ({
      list: random.pick([{ commas: 'id' }, { items: 'part' }]),
      link: random.pick([noSmaller, eitherForm]),
    }),
  },
  codeNear: { distance: true, link: (random) => ({ near: near(random), link: { ...noSmaller, match: sameParity } }) },
};
