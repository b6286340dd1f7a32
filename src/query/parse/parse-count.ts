import type { Condition } from '../../model/condition.js';
import { quoted, unknownName } from '../../model/errors.js';
import { all, any, not } from '../conditions.js';
import { convert } from '../convert.js';
import { operatorsOf } from './parse-comparisons.js';
import type { Parser } from './parser.js';

const COUNT_OPERATORS = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'nin'];

/** Spells `count: { gte: 3 }` and its kin in terms of "at least so many", which need not count to the end. */
export function parseCount(
  spec: unknown,
  atLeast: (count: number) => Condition,
  at: string,
  parser: Parser,
): Condition {
  const exactly = (count: number): Condition => all([atLeast(count), not(atLeast(count + 1))]);

  const parts = operatorsOf(spec, at, parser).map(([operator, given, where]) => {
    if (!COUNT_OPERATORS.includes(operator)) {
      throw parser.mistake(where, unknownName('operator for a count', operator, COUNT_OPERATORS), 'unknown_name');
    }
    const isList = operator.endsWith('in') && Array.isArray(given);
    const counts = (isList ? given : [given]).map((item: unknown) => {
      const count = convert(item, 'integer');
      if (typeof count !== 'number' || count >= Number.MAX_SAFE_INTEGER) {
        throw parser.mistake(where, `expected a whole number, found ${quoted(item)}.`);
      }
      if (isList) parser.spend(where, 0);
      return count;
    });
    if (operator === 'eq' || operator === 'in') return any(counts.map(exactly));
    if (operator === 'ne' || operator === 'nin') return not(any(counts.map(exactly)));
    const reached = atLeast((counts[0] as number) + (operator === 'gt' || operator === 'lte' ? 1 : 0));
    return operator.startsWith('g') ? reached : not(reached);
  });
  return all(parts);
}
