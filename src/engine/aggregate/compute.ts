import type { Traversal } from '../../model/catalog.js';
import type { Aggregate, AggregateInput } from '../../model/condition.js';
import { AttacheError, failed, orThrow, type Result } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';
import { memo } from '../../model/memo.js';
import type { Match, Matches, Row, Scalar } from '../../model/record.js';
import type { Source } from '../../model/source.js';
import { AGGREGATES, aggregatesIn } from '../../query/aggregates.js';
import { reader } from '../../query/evaluate.js';
import { isMetered, refined, unordered } from '../../query/traversals.js';
import { type Collector, recordsWith } from '../load/collect.js';
import { fetchKeys } from '../load/fetch.js';
import { withoutRepeats } from '../load/merge.js';
import { projectionOf } from '../plan/plan.js';
import { type LoadContext, pathTo } from '../request.js';

type AggregateValue = Scalar | null;

/** What the function reads of each record. */
function valuesIn(matches: readonly Match[], { field }: AggregateInput): readonly unknown[] {
  return field ? matches.map(reader(field)) : matches;
}

function collectorFor({ function: name }: Aggregate, input: AggregateInput): Collector<AggregateValue> {
  const { field } = input;
  const queryFor = memo((traversal: Traversal) => ({ traversal, function: name, field }));
  return {
    fromMatches: (matches) => AGGREGATES[name].reduce(valuesIn(matches, input), field),
    fromDatabase(traversal, keys, context) {
      const query = queryFor(traversal);
      const source = traversal.target.source as Required<Source>;
      return fetchKeys(keys, query, (batch, fetchContext) => source.aggregate(batch, query, fetchContext), context);
    },
  };
}

/** For each input: the traversal to just its records, and what to make of them. */
const partsOf = memo((aggregate: Aggregate) =>
  aggregate.inputs.map((input) => {
    const { traversal, where, field } = input;
    // A remote list is read in its own order, and no further than the record that settles the filter.
    const stopsEarly = aggregate.enough !== undefined && traversal.target.source.capabilities.metered;
    const narrowed = refined(traversal, { where, limit: stopsEarly ? aggregate.enough : undefined });
    const collector: Collector<unknown> = aggregate.mixed
      ? recordsWith(projectionOf(traversal, field ? [field.field.name] : []))
      : collectorFor(aggregate, input);
    return { traversal: unordered(narrowed), collector };
  }),
);

/** Several traversals may reach the same record, which counts once, so this is computed from the records. */
function mixedValue({ function: name, inputs }: Aggregate, lists: readonly Matches[]): Result<AggregateValue> {
  const failure = lists.find(failed);
  if (failure) return failure;
  const targets = inputs.map(({ traversal }) => traversal.target);
  const distinct = withoutRepeats(lists, targets) as Match[][];
  const values = inputs.flatMap((input, index) => valuesIn(distinct[index] ?? [], input));
  return AGGREGATES[name].reduce(values, inputs[0]?.field);
}

/** A bound aggregate's value for each parent. `onInput` sees each input's results, and so every failure among them. */
export async function computeAggregate(
  aggregate: Aggregate,
  parents: readonly Row[],
  context: LoadContext,
  onInput?: (results: readonly unknown[]) => void,
): Promise<Result<AggregateValue>[]> {
  const { follow } = context.request.runtime;
  const byInput = await Promise.all(
    partsOf(aggregate).map(({ traversal, collector }) => follow(traversal, collector, parents, context)),
  );
  for (const results of byInput) onInput?.(results);
  const { empty } = AGGREGATES[aggregate.function];
  return parents.map((_, parent) => {
    const results = byInput.map((own) => own[parent]);
    if (aggregate.mixed) return mixedValue(aggregate, results as Matches[]);
    // Only one target of a morph has records for a parent.
    return (results as Result<AggregateValue>[]).find((value) => value !== empty) ?? empty;
  });
}

/** Whether computing it spends remote calls, there or in a condition further in. */
export function spendsCalls({ inputs }: Aggregate): boolean {
  return inputs.some(({ traversal, where }) => isMetered(traversal) || aggregatesIn(where).some(spendsCalls));
}

/** For how many parents it may be computed in order to filter or sort them. */
export function mostParents(aggregate: Aggregate, limits: Limits): number {
  return spendsCalls(aggregate) ? limits.scan : Math.max(limits.scan, limits.records);
}

export function tooManyParents(aggregate: Aggregate, limits: Limits): AttacheError {
  const most = `${mostParents(aggregate, limits)} records (limits.${spendsCalls(aggregate) ? 'scan' : 'records'})`;
  const problem = `Filtering or sorting by "${aggregate.relation}" would examine more than ${most}.`;
  return new AttacheError('limit_exceeded', `${problem} Narrow the request with a filter on the records' own fields.`);
}

export function contextInside({ relation, fresh = false, negated }: Aggregate, outer: LoadContext): LoadContext {
  const path = pathTo(outer.path, relation);
  return { request: outer.request, path, fresh: outer.fresh || fresh, negated: outer.negated || negated };
}

/** For a filter or a sort. Those decide which records are returned, so any failure is thrown. */
export async function computeForStage(
  aggregate: Aggregate,
  parents: readonly Row[],
  context: LoadContext,
): Promise<AggregateValue[]> {
  const { limits } = context.request.allowance;
  if (parents.length > limits.scan && spendsCalls(aggregate)) throw tooManyParents(aggregate, limits);
  return (await computeAggregate(aggregate, parents, contextInside(aggregate, context))).map(orThrow);
}
