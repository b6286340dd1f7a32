import type { Resource } from '../../model/catalog.js';
import type { Operand, SortKey } from '../../model/condition.js';
import { quoted, unknownName } from '../../model/errors.js';
import { countOf } from '../aggregates.js';
import { typeOf } from '../operands.js';
import { idOrder, sameOrder, sortKeys, thenBy } from '../order.js';
import { findOperand, requireFilterable, type Subject, unknownField } from './names.js';
import type { Parser } from './parser.js';

const MOST_KEYS = 16;

/** `a,b` or `['a', 'b']`. */
export function parseNames(given: unknown, at: string, parser: Parser): string[] {
  const names: unknown = typeof given === 'string' ? given.split(',') : given;
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw parser.mistake(at, `expected a list of names, found ${quoted(given)}.`);
  }
  return [...new Set(names.map((name: string) => name.trim()))].filter((name) => name !== '');
}

/** Breaks the remaining ties by id. A source's native order is left as it is, so that a limit can end its list early. */
export function completeOrder(
  resource: Pick<Resource, 'source' | 'shape'>,
  order: readonly SortKey[],
): readonly SortKey[] {
  const { nativeOrder } = resource.source.capabilities;
  if (nativeOrder && (order.length === 0 || sameOrder(order, nativeOrder))) return nativeOrder;
  return thenBy(order, idOrder(resource.shape));
}

function countOperand({ resource }: Subject, name: string, at: string, parser: Parser): Operand {
  const relation = parser.relation(resource, name);
  if (!relation) throw parser.mistake(at, unknownName('relation', name, resource.relations.keys()), 'unknown_name');
  if (relation.mixed) throw parser.mistake(at, `"${name}" mixes several resources, so its count cannot be sorted by.`);
  requireFilterable(relation, at, parser);
  return countOf(relation);
}

export function parseSort(subject: Subject, given: unknown, at: string, parser: Parser): readonly SortKey[] {
  const names = parseNames(given, at, parser);
  if (names.length > MOST_KEYS) throw parser.mistake(at, `at most ${MOST_KEYS} keys. Name fewer.`, 'limit_exceeded');
  const keys = names.flatMap((signed) => {
    const name = signed.replace(/^[-+]/, '');
    const operand = name.startsWith('_count.')
      ? countOperand(subject, name.slice('_count.'.length), at, parser)
      : findOperand(subject, name, parser);
    if (!operand) {
      if (subject.siblings?.some((sibling) => findOperand(sibling, name, parser))) return [];
      const counts = [...subject.resource.relations.keys()].map((relation) => `_count.${relation}`);
      throw parser.mistake(at, unknownField(subject, name, parser, counts), 'unknown_name');
    }
    if (['json', 'array'].includes(typeOf(operand).type)) {
      throw parser.mistake(at, `${quoted(name)} holds objects or arrays, which have no order. Name a part with a dot.`);
    }
    return sortKeys({ operand, descending: signed.startsWith('-') });
  });
  return completeOrder(subject.resource, keys);
}
