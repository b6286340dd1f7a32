import { failed, type Result } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import type { Match, Matches, Row, Scalar } from '../../model/record.js';
import { computeAggregate } from '../aggregate/compute.js';
import { tooMany } from '../allowance.js';
import { bind } from '../bind/bind.js';
import type { Branch, Include, RecordPlan } from '../plan/plan.js';
import { pathTo, type RequestState } from '../request.js';
import { addFailures, failEach } from './failures.js';
import { loadInclude } from './include.js';

/** A record at one place in the answer. */
export interface RecordNode {
  readonly plan: RecordPlan;
  readonly match: Match;
  /** One for each of `plan.includes`. Null where a to-one is absent, or where loading failed. */
  readonly includes: Tree[];
  /** One for each of `plan.aggregates`. Null where it failed. */
  readonly aggregates: (Scalar | null)[];
}

/** What loading gives, and output writes. */
export type Tree = RecordNode | null | readonly Tree[];

/** For each branch of an include, each parent's records. */
type ByBranch = readonly (readonly Matches[])[];

// Shared by the records that have nothing attached, which are most of an answer.
const NOTHING: never[] = [];

/** Loads the includes and aggregates of records that share a plan. Each is one batch, and all run side by side. */
async function attach(plan: RecordPlan, nodes: readonly RecordNode[], request: RequestState): Promise<void> {
  // A row that appears many times is a parent once.
  const places = new Map<Row, number>();
  const placeOfNode = nodes.map(({ match }) => ensure(places, match.row, () => places.size));
  const rows = [...places.keys()];
  const recover = (error: unknown): Result<never>[] => failEach(rows, error);
  const noteFailures = (path: string, results: readonly unknown[]): void =>
    addFailures(request.failures, path, plan.resource, rows, results);

  const including = plan.includes.map(async (include, index) => {
    const byBranch = await loadInclude(include, rows, request, recover);
    for (const lists of byBranch) noteFailures(include.path, lists);
    const trees = await buildTrees(include, byBranch, placeOfNode, request);
    nodes.forEach((node, at) => {
      node.includes[index] = trees[at] as Tree;
    });
  });
  const aggregating = plan.aggregates.map(async (aggregate, index) => {
    const context = request.contextAt(pathTo(plan.path, aggregate.relation));
    const report = (results: readonly unknown[]): void => noteFailures(context.path, results);
    const values = await computeAggregate(await bind(aggregate, request), rows, context, report).catch(recover);
    report(values);
    nodes.forEach((node, at) => {
      const value = values[placeOfNode[at] as number] as Result<Scalar | null>;
      node.aggregates[index] = failed(value) ? null : value;
    });
  });
  await Promise.all([...including, ...aggregating]);
}

/** A tree for each index into the lists of `byBranch`. Its records are the parents of the next includes. */
export async function buildTrees(
  { branches, toOne }: Include,
  byBranch: ByBranch,
  parentIndexes: readonly number[],
  request: RequestState,
): Promise<Tree[]> {
  const { limits } = request.allowance;
  const nextParents = new Map<RecordPlan, RecordNode[]>();

  function nodeOf(plan: RecordPlan, match: Match): RecordNode {
    if (++request.records > limits.records) throw tooMany(limits);
    if (plan.includes.length + plan.aggregates.length === 0)
      return { plan, match, includes: NOTHING, aggregates: NOTHING };
    const node = { plan, match, includes: plan.includes.map(() => null), aggregates: plan.aggregates.map(() => null) };
    ensure(nextParents, plan, () => []).push(node);
    return node;
  }

  function treeOf(parent: number): Tree {
    const list: RecordNode[] = [];
    for (let branch = 0; branch < branches.length; branch++) {
      const { record } = branches[branch] as Branch;
      const matches = byBranch[branch]?.[parent] as Matches;
      if (failed(matches)) return null;
      if (toOne && matches[0]) return nodeOf(record, matches[0]);
      for (const match of matches) list.push(nodeOf(record, match));
    }
    return toOne ? null : list;
  }

  const trees = parentIndexes.map(treeOf);
  if (nextParents.size > 0) await Promise.all([...nextParents].map(([plan, nodes]) => attach(plan, nodes, request)));
  return trees;
}
