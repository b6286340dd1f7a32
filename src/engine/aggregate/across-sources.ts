import type { Hop, Resource, Stage, Traversal } from '../../model/catalog.js';
import type {
  Aggregate,
  AggregateInput,
  Condition,
  FieldOperand,
  Operand,
  Precomputed,
} from '../../model/condition.js';
import { orThrow } from '../../model/errors.js';
import type { Row, Scalar } from '../../model/record.js';
import type { Answer, Key } from '../../model/source.js';
import { AGGREGATES, aggregatesIn } from '../../query/aggregates.js';
import { all, FALSE, isNull, leaves, mapLeaves, not, TRUE, weakened } from '../../query/conditions.js';
import { convert } from '../../query/convert.js';
import { fieldOperand, isPlain, operandName, typeOf, viewed } from '../../query/operands.js';
import { readField } from '../../query/read-field.js';
import { equalities, fieldsRead, hopsOf, listingOf, readsList } from '../../query/traversals.js';
import { recordsWith } from '../load/collect.js';
import { fetchRows } from '../load/fetch.js';
import { projectionOf } from '../plan/plan.js';
import { isForeign, readsForeign } from '../plan/pushdown.js';
import type { LoadContext } from '../request.js';
import { computeForStage, contextInside, mostParents, spendsCalls, tooManyParents } from './compute.js';

/** The parents to compute an aggregate for. Each row has only their key, and the value of `by`. */
interface Candidates {
  /** What their database finds them by. */
  readonly by: Operand;
  readonly rows: readonly Row[];
}

/** The first hop, and the two fields that its link sets equal. */
function endsOf({ traversal }: AggregateInput): { hop: Hop; from?: FieldOperand; to?: FieldOperand } {
  const hop = hopsOf(traversal)[0] as Hop;
  const [equality] = equalities(hop.link).values();
  return { hop, from: hop.link.slots[0]?.from, to: equality?.operand as FieldOperand | undefined };
}

/** For a filter: whether the target's values tell exactly which parents could be linked. A collation between would not. */
function canStartFromTarget({ inputs, enough }: Aggregate): boolean {
  if (enough === undefined || inputs.length !== 1) return false;
  const { hop, from, to } = endsOf(inputs[0] as AggregateInput);
  const { link, target } = hop;
  const isOnePlainKey = from && to && isPlain(from) && link.slots.length === 1;
  if (!isOnePlainKey || link.code || link.when || readsList(link)) return false;
  const { type } = typeOf(from);
  const isExact = type === 'integer' || type === 'uuid' || (type === 'text' && !target.source.capabilities.pushdown);
  return isExact && type === typeOf(to).type;
}

/** For a large table and a small target: the parents that the target's records point at. */
async function candidatesFromTarget(aggregate: Aggregate, context: LoadContext): Promise<Candidates> {
  const input = aggregate.inputs[0] as AggregateInput;
  const { hop, from, to } = endsOf(input) as Required<ReturnType<typeof endsOf>>;
  // The filter can narrow the first hop's records only if it is about those, and reads nothing of the parent.
  const filtersHop = hop === input.traversal && hop.link.condition.kind === 'compare';
  const where = all([(hop.stages[0] as Stage).where, filtersHop ? input.where : TRUE]);
  const listing = listingOf(hop.target, { where, order: [] });

  const records = recordsWith(projectionOf(listing, [to.field.name]));
  const [matches = []] = await context.request.runtime.follow(
    listing,
    records,
    [{}],
    contextInside(aggregate, context),
  );
  const values = new Set(orThrow(matches).flatMap(({ row }) => convert(readField(row, to), from.field.type) ?? []));
  const by = from.field.type === 'text' ? viewed(from, 'text') : from;
  return { by, rows: [...values].map((value) => ({ [from.field.name]: value })) };
}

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
    const order = [...stage.order];
    for (const [index, { operand, descending }] of stage.order.entries()) {
      if (operand.kind !== 'aggregate' || !isForeign(operand)) continue;
      order[index] = { operand: { ...operand, precomputed: await valuesOf(operand) }, descending };
    }
    stages.push({ ...stage, where, order });
  }
  return { ...traversal, stages };
}
