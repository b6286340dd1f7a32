import type { AttacheError } from '../model/errors.js';
import type { Row } from '../model/field.js';
import type { Match, Outcome } from '../model/match.js';
import { ensure } from '../model/memo.js';
import type { Resource } from '../model/resource.js';
import { bindTraversal } from './bind.js';
import { follow } from './lifecycle/follow.js';
import { identity } from './lifecycle/merge.js';
import { countIn, failed } from './lifecycle/needs.js';
import type { Branch, Include } from './plan/plan.js';
import type { Request, Site } from './request.js';

/** Takes one parent's lists, a list for each branch, as a single one: each record once, and cut as a whole. */
export function cutTogether({ branches }: Include, lists: readonly Outcome[], start: number, end: number): Outcome[] {
  const seen = new Map<Resource, Set<unknown>>();
  let passed = 0;
  return lists.map((list, index) => {
    const { target } = (branches[index] as Branch).traversal;
    const ids = ensure(seen, target, () => new Set());
    const isNew = ({ row }: Match): boolean => ids.size < ids.add(identity(target, row)).size;
    return failed(list) ? list : list.filter((match) => isNew(match) && passed++ >= start && passed <= end);
  });
}

type Recover = (error: unknown) => Outcome[];

async function loadBranch(
  { traversal, needs }: Branch,
  parents: readonly Row[],
  site: Site,
  recover?: Recover,
): Promise<readonly Outcome[]> {
  const binding = bindTraversal(traversal, site.request);
  const bound = binding instanceof Promise ? await binding : binding;
  try {
    return await follow(bound, needs, parents, site);
  } catch (error) {
    if (!recover) throw error;
    return recover(error);
  }
}

/**
 * For each branch, each parent's records. A scope that fails always fails the request; `recover` says what becomes of
 * other failures that are not one parent's.
 */
export async function loadInclude(
  include: Include,
  parents: readonly Row[],
  request: Request,
  recover?: Recover,
): Promise<(readonly Outcome[])[]> {
  const site = { request, path: include.path, fresh: request.deciding.length > 0 };
  const loads = include.branches.map((branch) => loadBranch(branch, parents, site, recover));
  const byBranch = loads.length === 1 ? [await (loads[0] as Promise<readonly Outcome[]>)] : await Promise.all(loads);
  if (!include.mixed) return byBranch;
  const { limit = Infinity } = include.mixed;
  const byParent = parents.map((_, parent) =>
    cutTogether(
      include,
      byBranch.map((outcomes) => outcomes[parent] as Outcome),
      0,
      limit,
    ),
  );
  return byBranch.map((_, branch) => byParent.map((lists) => lists[branch] as Outcome));
}

/** Each parent's number of records, over all branches. */
export function countsOf({ mixed }: Include, byBranch: readonly (readonly Outcome[])[]): (number | AttacheError)[] {
  return (byBranch[0] ?? []).map((_, parent) => {
    let count = 0;
    for (const outcomes of byBranch) {
      const outcome = outcomes[parent] as Outcome;
      if (failed(outcome)) return outcome;
      count += mixed ? outcome.length : countIn(outcome);
    }
    return count;
  });
}
