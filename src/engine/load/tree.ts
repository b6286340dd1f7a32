import { failed, type Result } from '../../model/errors.js';
import type { Matches, Row, Scalar } from '../../model/record.js';
import { computeAggregate } from '../aggregate/compute.js';
import { tooMany } from '../allowance.js';
import { bind } from '../bind/bind.js';
import type { Include, RecordPlan } from '../plan/plan.js';
import { pathTo, type RequestState } from '../request.js';
import { addFailures, failEach } from './failures.js';
import { loadInclude } from './include.js';

/**
 * What loading gives, and output writes: an include's records for all of its parents, with a subtree for each include
 * of theirs. An object for each record would be simpler, but makes deep answers slower by the garbage that it leaves.
 */
export interface RecordTree {
  readonly toOne: boolean;
  readonly branches: readonly LoadedBranch[];
}

export interface LoadedBranch {
  readonly plan: RecordPlan;
  /** Each parent's records. */
  readonly lists: readonly Matches[];
  /** Each distinct row's number as a parent in `includes` and `aggregates`. Empty if nothing is attached. */
  readonly numbers: ReadonlyMap<Row, number>;
  /** One for each of `plan.includes`. */
  readonly includes: readonly RecordTree[];
  /** For each of `plan.aggregates`, each row's value. Null where it failed. */
  readonly aggregates: readonly (readonly (Scalar | null)[])[];
}

/** Numbers the distinct rows in some parents' lists, and says how often each appears in the answer. */
function numberRows(lists: readonly Matches[], parentRepeats: readonly number[]): [Map<Row, number>, number[]] {
  const numbers = new Map<Row, number>();
  const repeats: number[] = [];
  lists.forEach((list, parent) => {
    if (failed(list)) return;
    for (const { row } of list) {
      const number = numbers.get(row) ?? numbers.size;
      numbers.set(row, number);
      repeats[number] = (repeats[number] ?? 0) + (parentRepeats[parent] ?? 1);
    }
  });
  return [numbers, repeats];
}

/** Loads the includes and aggregates of one branch's records. Each is one batch, and all run side by side. */
async function attach(
  plan: RecordPlan,
  lists: readonly Matches[],
  parentRepeats: readonly number[],
  request: RequestState,
): Promise<LoadedBranch> {
  const hasRelations = plan.includes.length + plan.aggregates.length > 0;
  const [numbers, repeats] = numberRows(hasRelations ? lists : [], parentRepeats);
  if (numbers.size === 0) return { plan, lists, numbers, includes: [], aggregates: [] };
  const rows = [...numbers.keys()];
  const recover = (error: unknown): Result<never>[] => failEach(rows, error);
  const reportAt = (path: string) => (results: readonly unknown[]) =>
    addFailures(request.failures, path, plan.resource, rows, results);

  const including = plan.includes.map(async (include) => {
    const byBranch = await loadInclude(include, rows, request, recover);
    byBranch.forEach(reportAt(include.path));
    return loadTree(include, byBranch, repeats, request);
  });
  const aggregating = plan.aggregates.map(async (aggregate) => {
    const context = request.contextAt(pathTo(plan.path, aggregate.relation));
    const report = reportAt(context.path);
    const values = await computeAggregate(await bind(aggregate, request), rows, context, report).catch(recover);
    report(values);
    return values.map((value) => (failed(value) ? null : value));
  });
  const [includes, aggregates] = await Promise.all([Promise.all(including), Promise.all(aggregating)]);
  return { plan, lists, numbers, includes, aggregates };
}

/** `repeats` says how often each parent appears in the answer, whose records are counted before more are fetched. */
export async function loadTree(
  { branches, toOne }: Include,
  byBranch: readonly (readonly Matches[])[],
  repeats: readonly number[],
  request: RequestState,
): Promise<RecordTree> {
  const { limits } = request.allowance;
  for (const lists of byBranch) {
    lists.forEach((list, parent) => {
      if (!failed(list)) request.records += list.length * (repeats[parent] ?? 1);
    });
  }
  if (request.records > limits.records) throw tooMany(limits);
  const loading = branches.map(({ record }, at) => attach(record, byBranch[at] ?? [], repeats, request));
  return { toOne, branches: await Promise.all(loading) };
}
