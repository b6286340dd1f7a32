import type { Resource } from '../../model/catalog.js';
import type { Operand, SortKey } from '../../model/condition.js';
import { quoted, unknownName } from '../../model/errors.js';
import { countOf } from '../aggregates.js';
import { typeOf } from '../operands.js';
import { idOrder, sameOrder, sortKeys, thenBy } from '../order.js';
import type { ParseContext } from './context.js';
import { findOperand, requireFilterable, type Subject, unknownField } from './names.js';

const MOST_KEYS = 16;

/** `a,b` or `['a', 'b']`. */
export function parseNames(given: unknown, at: string, context: ParseContext): string[] {
  const names: unknown = typeof given === 'string' ? given.split(',') : given;
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw context.mistake(at, `expected a list of names, found ${quoted(given)}.`);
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

function countOperand({ resource }: Subject, name: string, at: string, context: ParseContext): Operand {
  const relation = context.relation(resource, name);
  if (!relation) throw context.mistake(at, unknownName('relation', name, resource.relations.keys()), 'unknown_name');
  if (relation.mixed) throw context.mistake(at, `"${name}" mixes several resources, so its count cannot be sorted by.`);
  requireFilterable(relation, at, context);
  return countOf(relation);
}

export function parseSort(subject: Subject, given: unknown, at: string, context: ParseContext): readonly SortKey[] {
  const names = parseNames(given, at, context);
  if (names.length > MOST_KEYS) throw context.mistake(at, `at most ${MOST_KEYS} keys. Name fewer.`, 'limit_exceeded');
  const keys = names.flatMap((signed) => {
    const name = signed.replace(/^[-+]/, '');
    const operand = name.startsWith('_count.')
      ? countOperand(subject, name.slice('_count.'.length), at, context)
      : findOperand(subject, name, context);
    if (!operand) {
      if (subject.siblings?.some((sibling) => findOperand(sibling, name, context))) return [];
      const counts = [...subject.resource.relations.keys()].map((relation) => `_count.${relation}`);
      throw context.mistake(at, unknownField(subject, name, context, counts), 'unknown_name');
    }
    if (['json', 'array'].includes(typeOf(operand).type)) {
      throw context.mistake(
        at,
        `${quoted(name)} holds objects or arrays, which have no order. Name a part with a dot.`,
      );
    }
    return sortKeys({ operand, descending: signed.startsWith('-') });
  });
  return completeOrder(subject.resource, keys);
}
