import type { Resource, Stage, Traversal } from '../../model/catalog.js';
import type { Aggregate, Condition, Operand, Precomputed, SortKey } from '../../model/condition.js';
import { orThrow } from '../../model/errors.js';
import type { Scalar } from '../../model/record.js';
import type { Answer, Key } from '../../model/source.js';
import { AGGREGATES, aggregatesIn } from '../../query/aggregates.js';
import { all, FALSE, isNull, leaves, mapLeaves, not, weakened } from '../../query/conditions.js';
import { fieldOperand, operandName } from '../../query/operands.js';
import { fieldsRead } from '../../query/traversals.js';
import { fetchRows } from '../load/fetch.js';
import { isForeign, readsForeign } from '../plan/pushdown.js';
import type { LoadContext } from '../request.js';
import { computeForStage, mostParents, spendsCalls, tooManyParents } from './compute.js';
import { type Candidates, candidatesFromTarget, canStartFromTarget } from './from-target.js';

/** What to find parents with these key fields by: the field itself where its equality is exact, so an index can serve. */
function identifierOf({ shape }: Resource, fields: readonly string[]): Operand {
  const field = fields.length === 1 ? shape.fields.get(fields[0] as string) : undefined;
  const exact = field && !field.stored && !field.loose && (field.type === 'integer' || field.type === 'uuid');
  return exact ? fieldOperand(field) : { kind: 'fingerprint', fields };
}

/** The distinct keys of the parents that `scan` leaves, as rows. */
async function candidatesFor(
  aggregate: Aggregate,
  scan: Traversal,
  keys: readonly Key[],
  context: LoadContext,
): Promise<Candidates> {
  const { limits } = context.request.allowance;
  const fields = [...new Set(aggregate.inputs.flatMap(({ traversal }) => fieldsRead(traversal)))];
  const hasOtherWay = !spendsCalls(aggregate) && canStartFromTarget(aggregate);
  const most = hasOtherWay ? limits.scan : mostParents(aggregate, limits);
  const by = identifierOf(scan.target, fields);
  const query = { traversal: scan, fields, computed: by.kind === 'field' ? [] : [by], mostDistinct: most + 1 };
  const rows = orThrow((await fetchRows(keys, query, context))[0] as Answer);
  if (rows.length <= most) return { by, rows };
  if (hasOtherWay) return candidatesFromTarget(aggregate, context);
  throw tooManyParents(aggregate, limits);
}

async function precompute(aggregate: Aggregate, { by, rows }: Candidates, context: LoadContext): Promise<Precomputed> {
  const computed = await computeForStage(aggregate, rows, context);
  const name = by.kind === 'field' ? by.field.name : operandName(by);
  const values = new Map<Scalar, Scalar | null>();
  for (const [index, row] of rows.entries()) {
    const value = computed[index] ?? null;
    if (row[name] !== null && value !== AGGREGATES[aggregate.function].empty) values.set(row[name] as Scalar, value);
  }
  return { by, values };
}

/** "At least so many" needs no join: it becomes the list of the parents for which it holds, which an index can serve. */
function withValues(leaf: Condition, precomputed: Precomputed): Condition {
  const [aggregate] = aggregatesIn(leaf);
  if (leaf.kind !== 'atLeast') return { ...leaf, operand: { ...aggregate, precomputed } } as Condition;
  const { by } = precomputed;
  const values = [...precomputed.values].flatMap(([parent, count]) =>
    (count as number) >= leaf.count ? [parent] : [],
  );
  if (values.length === 0) return FALSE;
  const listed: Condition = { kind: 'in', operand: by, values };
  // Never unknown, so that its negation keeps the parents whose key is null.
  return by.kind === 'field' ? all([not(isNull(by)), listed]) : listed;
}

/**
 * Computes the aggregates that a database needs in order to filter and sort, but cannot reach, and gives the traversal
 * with their values. Only the records that could still pass are asked about, and the scope comes first, so others'
 * records cost nothing.
 */
export async function withForeignAggregates(
  traversal: Traversal,
  keys: readonly Key[],
  context: LoadContext,
): Promise<Traversal> {
  const stages: Stage[] = [];
  for (const stage of traversal.stages) {
    let { where } = stage;

    async function valuesOf(aggregate: Aggregate): Promise<Precomputed> {
      const scan = { ...traversal, stages: [...stages, { where: weakened(where, readsForeign), order: [] }] };
      return precompute(aggregate, await candidatesFor(aggregate, scan, keys, context), context);
    }

    for (const foreign of leaves(stage.where).filter(readsForeign)) {
      // An earlier answer may have settled the part of the condition that held this one.
      if (!leaves(where).includes(foreign)) continue;
      const local = withValues(foreign, await valuesOf(aggregatesIn(foreign)[0] as Aggregate));
      where = mapLeaves(where, (leaf) => (leaf === foreign ? local : leaf));
    }
    const order: SortKey[] = [];
    for (const key of stage.order) {
      const { operand } = key;
      const needsValues = operand.kind === 'aggregate' && isForeign(operand);
      order.push(needsValues ? { ...key, operand: { ...operand, precomputed: await valuesOf(operand) } } : key);
    }
    stages.push({ ...stage, where, order });
  }
  return { ...traversal, stages };
}
