import { LRUCache } from 'lru-cache';
import type { ParameterValues, SortKey } from '../../model/condition.js';
import type { Row } from '../../model/field.js';
import { ensure, memo } from '../../model/memo.js';
import type { Stage } from '../../model/relation.js';
import { aggregatesOf } from '../../query/aggregates.js';
import { evaluator } from '../../query/evaluate.js';
import { following, orderName, sorted } from '../../query/order.js';

const ORDERS_KEPT = 8;

const ordersOf = memo((_rows: readonly Row[]) => new LRUCache<string, readonly Row[]>({ max: ORDERS_KEPT }));

function inOrder(rows: readonly Row[], order: readonly SortKey[]): readonly Row[] {
  return ensure(ordersOf(rows), orderName(order), () =>
    sorted(
      rows.map((row) => ({ row })),
      order,
    ).map(({ row }) => row),
  );
}

function firstWhere(rows: readonly Row[], holds: (row: Row) => unknown): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(rows[middle] as Row)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The rows up to the end of a page, found without going through the rest. All of them if an aggregate has a say. */
export function pageOf(rows: readonly Row[], stage: Stage, parameters: ParameterValues): readonly Row[] {
  const { where, order, after, offset = 0, limit } = stage;
  if (limit === undefined || aggregatesOf(stage).length > 0) return rows;
  const ordered = inOrder(rows, order);
  const isAfter = after && evaluator(following(order, after), parameters);
  const passes = evaluator(where, parameters);
  const page: Row[] = [];
  let index = isAfter ? firstWhere(ordered, (row) => isAfter({ row })) : 0;
  for (; index < ordered.length && page.length < offset + limit; index++) {
    const row = ordered[index] as Row;
    if (passes({ row })) page.push(row);
  }
  return page;
}
