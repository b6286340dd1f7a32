import type { AttacheError } from '../model/errors.js';
import type { Row } from '../model/field.js';
import type { Match, Outcome } from '../model/match.js';
import { ensure } from '../model/memo.js';
import type { Resource } from '../model/resource.js';
import { bindRoute } from './bind.js';
import { follow } from './lifecycle/follow.js';
import { identity } from './lifecycle/merge.js';
import { countIn, failed } from './lifecycle/needs.js';
import type { Include } from './plan/plan.js';
import type { Request } from './request.js';

/** Takes one parent's lists, a list for each branch, as a single one: each record once, and cut as a whole. */
export function cutTogether({ branches }: Include, lists: readonly Outcome[], start: number, end: number): Outcome[] {
  const seen = new Map<Resource, Set<unknown>>();
  let passed = 0;
  return lists.map((list, index) => {
    const { target } = (branches[index] as Include['branches'][number]).route;
    const ids = ensure(seen, target, () => new Set());
    const isNew = ({ row }: Match): boolean => ids.size < ids.add(identity(target, row)).size;
    return failed(list) ? list : list.filter((match) => isNew(match) && passed++ >= start && passed <= end);
  });
}

/**
 * For each branch, each parent's records. A scope that fails always fails the request; `recover` says what becomes of
 * other failures that are not one parent's.
 */
export async function loadInclude(
  include: Include,
  parents: readonly Row[],
  request: Request,
  recover?: (error: unknown) => Outcome[],
): Promise<Outcome[][]> {
  const site = { request, path: include.path, fresh: request.deciding.length > 0 };
  const byBranch = await Promise.all(
    include.branches.map(async ({ route, needs }) => {
      const bound = await bindRoute(route, request);
      try {
        return (await follow(bound, needs, parents, site)) as Outcome[];
      } catch (error) {
        if (!recover) throw error;
        return recover(error);
      }
    }),
  );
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
