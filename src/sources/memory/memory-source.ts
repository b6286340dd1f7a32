import { LRUCache } from 'lru-cache';
import type { Stage } from '../../model/catalog.js';
import type { SortKey } from '../../model/condition.js';
import { ensure, memo } from '../../model/memo.js';
import type { Row, Shape } from '../../model/record.js';
import type { Source, Tuple } from '../../model/source.js';
import { aggregatesOf } from '../../query/aggregates.js';
import { applyTypes } from '../../query/apply-types.js';
import { TRUE } from '../../query/conditions.js';
import { evaluator, type Known } from '../../query/evaluate.js';
import { toJsonValue } from '../../query/json.js';
import { following, orderName, sorted } from '../../query/order.js';
import { firstLink } from '../../query/traversals.js';
import { finderFor } from './indexes.js';
import { inferShape, type ShapeSettings } from './infer-shape.js';

/** Records held in the process. They never change: a file that does gets a new source. */
export function memorySource(kind: string, rows: readonly Row[], shape: Shape): Source {
  return {
    kind,
    shape,
    capabilities: { fetch: true, list: true, stableRows: true },
    async fetch(keys, { traversal }, { parameters }) {
      const { condition, slots } = firstLink(traversal);
      if (condition === TRUE && slots.length === 0)
        return keys.map(() => pageOf(rows, traversal.stages[0] as Stage, { parameters }));
      const find = finderFor(rows, condition);
      return keys.map(([tuple]) => find(tuple as Tuple));
    },
  };
}

/** A source of any objects. They are copied, so that the indexes stay true whatever becomes of the originals. */
export function recordsSource(kind: string, records: readonly object[], resource: ShapeSettings): Source {
  const rows = records.map((record) => applyTypes(toJsonValue(record) as Row, resource.types));
  return memorySource(kind, rows, inferShape(rows, [], resource));
}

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
function pageOf(rows: readonly Row[], stage: Stage, known: Known): readonly Row[] {
  const { where, order, after, offset = 0, limit } = stage;
  if (limit === undefined || aggregatesOf(stage).length > 0) return rows;
  const ordered = inOrder(rows, order);
  const isAfter = after && evaluator(following(order, after), known);
  const passes = evaluator(where, known);
  const page: Row[] = [];
  let index = isAfter ? firstWhere(ordered, (row) => isAfter({ row })) : 0;
  for (; index < ordered.length && page.length < offset + limit; index++) {
    const row = ordered[index] as Row;
    if (passes({ row })) page.push(row);
  }
  return page;
}
