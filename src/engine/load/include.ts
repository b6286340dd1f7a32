import { failed } from '../../model/errors.js';
import type { Matches, Row } from '../../model/record.js';
import { bind } from '../bind/bind.js';
import type { Include } from '../plan/plan.js';
import type { RequestState } from '../request.js';
import { recordsWith } from './collect.js';
import { follow } from './follow.js';
import { withoutRepeats } from './merge.js';

/** Cuts one parent's lists, one for each branch, as if they were a single list with each record in it once. */
export function cutBranches({ branches }: Include, lists: readonly Matches[], start: number, end: number): Matches[] {
  const targets = branches.map(({ traversal }) => traversal.target);
  let before = 0;
  return withoutRepeats(lists, targets).map((list) => {
    if (failed(list)) return list;
    const kept = list.slice(Math.max(0, start - before), Math.max(0, end - before));
    before += list.length;
    return kept;
  });
}

/**
 * For each branch, each parent's records. A scope that fails always fails the request; `recover` says what becomes of
 * other failures that are not one parent's.
 */
export async function loadInclude(
  include: Include,
  parents: readonly Row[],
  request: RequestState,
  recover?: (error: unknown) => Matches[],
): Promise<(readonly Matches[])[]> {
  const context = request.contextAt(include.path);
  const byBranch = await Promise.all(
    include.branches.map(async ({ traversal, projection }) => {
      const bound = await bind(traversal, request);
      return follow(bound, recordsWith(projection), parents, context).catch(recover);
    }),
  );
  if (!include.mixed) return byBranch;
  const { limit = Infinity } = include.mixed;
  const listsOf = (parent: number): Matches[] => byBranch.map((lists) => lists[parent] as Matches);
  const byParent = parents.map((_, parent) => cutBranches(include, listsOf(parent), 0, limit));
  return byBranch.map((_, branch) => byParent.map((lists) => lists[branch] as Matches));
}
