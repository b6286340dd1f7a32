import type {
  Aggregate,
  Comparator,
  Comparison,
  Condition,
  ListMembership,
  Membership,
  Nearness,
  Operand,
  ParameterValues,
} from '../model/condition.js';
import type { Match, Row, Scalar } from '../model/record.js';
import { AGGREGATES } from './aggregates.js';
import { compareDynamic, compareRanks, type Rank, rank } from './compare.js';
import { resolved } from './conditions.js';
import { convertStored, toNumber } from './convert.js';
import { distanceBetween, isPlace } from './geo.js';
import { parseList } from './list.js';
import { typeOf } from './operands.js';
import { readField } from './read-field.js';

/** What a condition or an order may read besides the record. */
export interface Known {
  readonly parameters: ParameterValues;
  /** Each aggregate's value for each row, found before evaluating. */
  readonly aggregates?: ReadonlyMap<Aggregate, ReadonlyMap<Row, Scalar | null>>;
}

/** Null is SQL's unknown. */
export type Predicate = (match: Match) => boolean | null;

export function reader(operand: Operand, known?: Known): (match: Match) => unknown {
  switch (operand.kind) {
    case 'field':
      return operand.ofPivot ? ({ pivot }) => readField(pivot ?? {}, operand) : ({ row }) => readField(row, operand);
    case 'distance':
      return ({ distance }) => distance ?? null;
    case 'position':
      return ({ position }) => position ?? 0;
    case 'slot':
      return ({ tuple }) => tuple?.[operand.slot] ?? null;
    case 'aggregate':
      return ({ row }) => known?.aggregates?.get(operand)?.get(row) ?? AGGREGATES[operand.function].empty;
    case 'fingerprint':
      return ({ row }) => JSON.stringify(operand.fields.map((name) => row[name]));
  }
}

export function ranker(operand: Operand, known?: Known): (match: Match) => Rank | null {
  const read = reader(operand, known);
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

function comparison({ operand, comparator, value }: Comparison, known: Known): Predicate {
  const field = typeOf(operand);
  const held = ranker(operand, known);
  const fixed =
    value.kind === 'slot'
      ? null
      : rank(resolved(value.kind === 'literal' ? value.value : value, known.parameters), field);
  const given = value.kind === 'slot' ? ranker(value) : () => fixed;
  const holds = comparing(comparator, field.type === 'any' ? compareDynamic : compareRanks);
  return (match) => {
    const [left, right] = [held(match), given(match)];
    return left === null || right === null ? null : holds(left, right);
  };
}

function membership({ operand, values }: Membership, known: Known): Predicate {
  const field = typeOf(operand);
  const held = ranker(operand, known);
  const spellings = (value: Scalar): unknown[] =>
    field.type === 'any' ? [String(value), toNumber(value)] : [rank(value, field)];
  const members = new Set(resolved(values, known.parameters).flatMap(spellings));
  return (match) => {
    const value = held(match);
    return value === null ? null : members.has(value);
  };
}

function junction(tests: readonly Predicate[], decisive: boolean): Predicate {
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
export function evaluator(condition: Condition, known: Known): Predicate {
  switch (condition.kind) {
    case 'all':
    case 'any':
      return junction(
        condition.conditions.map((part) => evaluator(part, known)),
        condition.kind === 'any',
      );
    case 'not': {
      const test = evaluator(condition.condition, known);
      return (match) => {
        const verdict = test(match);
        return verdict === null ? null : !verdict;
      };
    }
    case 'unknown':
      return () => null;
    case 'null': {
      const read = reader(condition.operand, known);
      return (match) => read(match) === null;
    }
    case 'compare':
      return comparison(condition, known);
    case 'in':
      return membership(condition, known);
    case 'atLeast': {
      const count = reader(condition.operand, known);
      return (match) => (count(match) as number) >= condition.count;
    }
    case 'lists':
      return ({ row, tuple }) => listedKeys(condition, row).includes(tuple?.[condition.value.slot] as Scalar);
    case 'near':
      return (match) => (match.distance ?? distanceOf(condition, match) ?? Infinity) <= condition.metres;
  }
}
