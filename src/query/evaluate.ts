import type {
  Comparator,
  Comparison,
  Condition,
  Count,
  ListMembership,
  Membership,
  Nearness,
  Operand,
  Related,
} from '../model/condition.js';
import type { Row, Scalar } from '../model/field.js';
import type { Match } from '../model/match.js';
import { compareDynamic, compareRanks, type Rank, rank } from './compare.js';
import { convertStored, toNumber } from './convert.js';
import { distanceBetween, isPlace } from './geo.js';
import { parseList } from './list.js';
import { typeOf } from './operands.js';
import { readField } from './read-field.js';

/** How many records each row has by a relation, found before evaluating. */
export type Counts = ReadonlyMap<Related | Count, ReadonlyMap<Row, number>>;

/** Null is SQL's unknown. */
export type Test = (match: Match) => boolean | null;

export function reader(operand: Operand, counts?: Counts): (match: Match) => unknown {
  switch (operand.kind) {
    case 'field':
      return operand.ofPivot ? ({ pivot }) => readField(pivot ?? {}, operand) : ({ row }) => readField(row, operand);
    case 'distance':
      return ({ distance }) => distance ?? null;
    case 'position':
      return ({ position }) => position ?? 0;
    case 'slot':
      return ({ tuple }) => tuple?.[operand.slot] ?? null;
    case 'count':
      return ({ row }) => counts?.get(operand)?.get(row) ?? 0;
    case 'fingerprint':
      return ({ row }) => JSON.stringify(operand.fields.map((name) => row[name]));
  }
}

export function ranker(operand: Operand, counts?: Counts): (match: Match) => Rank | null {
  const read = reader(operand, counts);
  const field = typeOf(operand);
  return (match) => rank(read(match), field);
}

/** From the key's centre to the record; undefined if either is no place. */
export function distanceOf({ lat, lng, centre }: Nearness, { row, tuple }: Match): number | undefined {
  const [lat1, lng1] = [tuple?.[centre.lat.slot], tuple?.[centre.lng.slot]] as [number, number];
  const [lat2, lng2] = [readField(row, lat), readField(row, lng)] as [number, number];
  return isPlace(lat1, lng1) && isPlace(lat2, lng2) ? distanceBetween(lat1, lng1, lat2, lng2) : undefined;
}

export function listedKeys({ operand, separator, value }: ListMembership, row: Row): (Scalar | undefined)[] {
  return parseList(readField(row, operand), separator).map((item) => convertStored(item, value.as));
}

function comparing(comparator: Comparator, order: (a: Rank, b: Rank) => number): (a: Rank, b: Rank) => boolean {
  const folded = (value: Rank): string => String(value).toLowerCase();
  const tests: Record<Comparator, (a: Rank, b: Rank) => boolean> = {
    eq: (a, b) => a === b || order(a, b) === 0,
    lt: (a, b) => order(a, b) < 0,
    lte: (a, b) => order(a, b) <= 0,
    gt: (a, b) => order(a, b) > 0,
    gte: (a, b) => order(a, b) >= 0,
    contains: (a, b) => folded(a).includes(folded(b)),
    startsWith: (a, b) => folded(a).startsWith(folded(b)),
  };
  return tests[comparator];
}

function comparison({ operand, comparator, value }: Comparison, counts?: Counts): Test {
  const field = typeOf(operand);
  const held = ranker(operand, counts);
  const fixed = value.kind === 'literal' ? rank(value.value, field) : null;
  const given = value.kind === 'slot' ? ranker(value) : () => fixed;
  const holds = comparing(comparator, field.type === 'any' ? compareDynamic : compareRanks);
  return (match) => {
    const [left, right] = [held(match), given(match)];
    return left === null || right === null ? null : holds(left, right);
  };
}

function membership({ operand, values }: Membership, counts?: Counts): Test {
  const field = typeOf(operand);
  const held = ranker(operand, counts);
  const spellings = (value: Scalar): unknown[] =>
    field.type === 'any' ? [String(value), toNumber(value)] : [rank(value, field)];
  const members = new Set(Array.isArray(values) ? values.flatMap(spellings) : []);
  return (match) => {
    const value = held(match);
    return value === null ? null : members.has(value);
  };
}

function junction(tests: readonly Test[], decisive: boolean): Test {
  return (match) => {
    let result: boolean | null = !decisive;
    for (const test of tests) {
      const verdict = test(match);
      if (verdict === decisive) return decisive;
      if (verdict === null) result = null;
    }
    return result;
  };
}

/** The in-memory meaning of a bound condition. */
export function evaluator(condition: Condition, counts?: Counts): Test {
  switch (condition.kind) {
    case 'all':
    case 'any':
      return junction(
        condition.conditions.map((part) => evaluator(part, counts)),
        condition.kind === 'any',
      );
    case 'not': {
      const test = evaluator(condition.condition, counts);
      return (match) => {
        const verdict = test(match);
        return verdict === null ? null : !verdict;
      };
    }
    case 'unknown':
      return () => null;
    case 'null': {
      const read = reader(condition.operand, counts);
      return (match) => read(match) === null;
    }
    case 'compare':
      return comparison(condition, counts);
    case 'in':
      return membership(condition, counts);
    case 'related':
      return ({ row }) => (counts?.get(condition)?.get(row) ?? 0) >= condition.atLeast;
    case 'lists':
      return ({ row, tuple }) => listedKeys(condition, row).includes(tuple?.[condition.value.slot] as Scalar);
    case 'near':
      return (match) => (match.distance ?? distanceOf(condition, match) ?? Infinity) <= condition.metres;
  }
}
