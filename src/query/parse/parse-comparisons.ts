import type { Comparator, Condition, Operand, Parameter } from '../../model/condition.js';
import { quoted, unknownName } from '../../model/errors.js';
import { type FieldType, isObject, type Scalar } from '../../model/record.js';
import { all, compare, FALSE, isNull, literal, not, TRUE, UNKNOWN } from '../conditions.js';
import { convert, toNumber } from '../convert.js';
import { toJsonValue } from '../json.js';
import { typeOf, viewed } from '../operands.js';
import type { Parser } from './parser.js';

const OPERATORS = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'nin', 'contains', 'startsWith', 'isNull'];

const EXPECTED: Partial<Record<FieldType, string>> = {
  integer: 'a number',
  float: 'a number',
  decimal: 'a number',
  boolean: 'true or false',
  date: 'a date such as 2024-05-11',
  timestamp: 'a time such as 2024-05-11T09:30:00Z',
  uuid: 'a UUID',
  binary: 'Base64',
};

/** An object as JSON has them, rather than a date, bytes or an ORM's decimal. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !(value instanceof Uint8Array) && typeof value.toJSON !== 'function';
}

export function parseFlag(value: unknown, at: string, parser: Parser): boolean {
  const flag = convert(value, 'boolean');
  if (flag === undefined) throw parser.mistake(at, `expected true or false, found ${quoted(value)}.`);
  return flag as boolean;
}

/** The operators of `{ gte: 18, lt: 65 }`, or `eq` for a bare value. */
export function operatorsOf(spec: unknown, at: string, parser: Parser): [string, unknown, string][] {
  if (!isPlainObject(spec) || parseParameter(spec, parser)) return [['eq', spec, at]];
  const entries = Object.entries(spec);
  if (entries.length === 0) throw parser.mistake(at, `expected a value or an operator: ${OPERATORS.join(', ')}.`);
  return entries.map(([operator, value]) => {
    if (!OPERATORS.includes(operator)) {
      throw parser.mistake(at, unknownName('operator', operator, OPERATORS), 'unknown_name');
    }
    return [operator, value, `${at}[${operator}]`];
  });
}

function parseParameter(value: unknown, { author }: Parser): Parameter | undefined {
  // `{ owner_id: claims.sub }` without that claim must grant nothing.
  if (value === undefined && (author === 'scope' || author === 'link')) return { kind: 'parameter', from: 'nowhere' };
  if (author === 'request' || !isPlainObject(value) || Object.keys(value).length !== 1) return undefined;
  if (typeof value.claim === 'string') return { kind: 'parameter', from: 'claim', name: value.claim };
  return value.now === true ? { kind: 'parameter', from: 'now' } : undefined;
}

/** A value of the wrong type is a mistake, unless a scope's or a link's code gave it: then this gives undefined. */
function parseLiteral(operand: Operand, given: unknown, at: string, parser: Parser): Scalar | undefined {
  const { type } = typeOf(operand);
  const json = toJsonValue(given);
  // A fraction has its place among integers, and a file's column may be whole only by chance.
  const value = convert(json, type) ?? (type === 'integer' ? toNumber(json) : undefined);
  const fromData = parser.author === 'link' || parser.author === 'scope';
  if (value !== undefined || (fromData && !isPlainObject(given) && !Array.isArray(given))) return value;
  const hint = Array.isArray(given) ? ' Use `in` for a list.' : '';
  throw parser.mistake(at, `expected ${EXPECTED[type] ?? 'text or a number'}, found ${quoted(given)}.${hint}`);
}

/** A date stands for its whole day against the present moment, also where it is stored as text. */
function againstNow(operand: Operand, comparator: Comparator, at: string, parser: Parser): Operand {
  const { type } = typeOf(operand);
  if (['date', 'integer', 'float'].includes(type)) return operand;
  if (operand.kind !== 'field' || !['timestamp', 'text', 'any'].includes(type)) {
    throw parser.mistake(at, `{ now: true } needs a date, a time or seconds since 1970, but the field is ${type}.`);
  }
  return viewed(operand, comparator === 'gte' || comparator === 'lt' ? 'dayEnd' : 'instant');
}

function parseComparison(
  operand: Operand,
  comparator: Comparator,
  given: unknown,
  at: string,
  parser: Parser,
): Condition {
  const parameter = parseParameter(given, parser);
  if (parameter?.from === 'now') return compare(againstNow(operand, comparator, at, parser), comparator, parameter);
  if (parameter) return compare(operand, comparator, parameter);
  // In a link, null is a parent's missing key.
  if (given === null && comparator === 'eq' && parser.author !== 'link') return isNull(operand);
  const value = parseLiteral(operand, given, at, parser);
  if (value !== undefined) return compare(operand, comparator, literal(value));
  return parser.author === 'scope' ? compare(operand, comparator, { kind: 'parameter', from: 'nowhere' }) : UNKNOWN;
}

function parseMembership(operand: Operand, given: unknown, at: string, parser: Parser): Condition {
  const whole = parseParameter(given, parser);
  if (whole) return { kind: 'in', operand, values: whole };
  const items: readonly unknown[] = Array.isArray(given) ? given : [given];
  const parameters = items.flatMap((item) => parseParameter(item, parser) ?? []);
  const fixed = items.filter((item) => item !== null && !parseParameter(item, parser));
  const parsed = new Set(fixed.map((item) => parseLiteral(operand, item, at, parser)));
  const unusable = parsed.delete(undefined) && parser.author === 'scope';
  const values = [...parsed] as Scalar[];
  const parts = [
    values.length > 0 ? ({ kind: 'in', operand, values } as const) : FALSE,
    ...parameters.map((value) => compare(operand, 'eq', value)),
    ...(items.includes(null) || unusable ? [UNKNOWN] : []),
  ];
  // Written as NOT (NOT a AND NOT b), since in an `or` a missing claim would void only its own branch.
  return parts.length === 1 ? (parts[0] as Condition) : not(all(parts.map(not)));
}

function parseOperator(operand: Operand, operator: string, given: unknown, at: string, parser: Parser): Condition {
  if (operator === 'isNull') return parseFlag(given, at, parser) ? isNull(operand) : not(isNull(operand));
  if (operator === 'ne') return not(parseOperator(operand, 'eq', given, at, parser));
  if (operator === 'nin') return not(parseOperator(operand, 'in', given, at, parser));
  const { type } = typeOf(operand);
  if ((type === 'json' || type === 'array') && given !== null) {
    const mend = type === 'json' ? 'Name a part of it with a dot, or use isNull.' : 'Only isNull applies to it.';
    throw parser.mistake(at, `this field holds ${type === 'json' ? 'JSON' : 'an array'}. ${mend}`);
  }
  if (operator === 'in') return parseMembership(operand, given, at, parser);
  if (operator !== 'contains' && operator !== 'startsWith') {
    return parseComparison(operand, operator as Comparator, given, at, parser);
  }
  if (operand.kind !== 'field' || !['text', 'any', 'uuid', 'integer', 'date'].includes(type)) {
    throw parser.mistake(at, `${operator} needs text, but this field is ${type}.`);
  }
  return parseComparison(viewed(operand, 'text'), operator, given, at, parser);
}

/** What a filter says of one operand. There is none where only another target of a morph has the field; it is null. */
export function parseComparisons(operand: Operand | undefined, spec: unknown, at: string, parser: Parser): Condition {
  const parts = operatorsOf(spec, at, parser).map(([operator, given, where], index) => {
    if (index > 0) parser.spend(where, 0);
    if (operand) return parseOperator(operand, operator, given, where, parser);
    if (operator !== 'isNull') return UNKNOWN;
    return parseFlag(given, where, parser) ? TRUE : FALSE;
  });
  return all(parts);
}
