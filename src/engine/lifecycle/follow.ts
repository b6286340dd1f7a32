import type { Row } from '../../model/field.js';
import type { Outcome } from '../../model/match.js';
import type { Traversal } from '../../model/relation.js';
import { FALSE } from '../../query/conditions.js';
import { firstLink } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { type Constraints, constrain } from './constrain.js';
import { followChain } from './follow-chain.js';
import { followCode } from './follow-code.js';
import { matchInDatabase } from './match-in-database.js';
import { matchInMemory } from './match-in-memory.js';
import { type Needs, NONE } from './needs.js';
import { databaseOf } from './pushdown.js';

/**
 * The lifecycle: constrain, fetch, match. Gives each parent its records by a bound traversal. Pages, single records,
 * includes, counts and filters on relations all come this way.
 */
export function follow(
  traversal: Traversal,
  needs: Needs,
  parents: readonly Row[],
  site: Site,
): Promise<readonly Outcome[]> {
  if (traversal.kind === 'chain' && !databaseOf(traversal)) return followChain(traversal, needs, parents, site);
  if (traversal.kind === 'hop' && traversal.link.code) return followCode(traversal, needs, parents, site);
  return followKeys(traversal, needs, constrain(firstLink(traversal), parents, site.request.allowance), site);
}

export async function followKeys(
  traversal: Traversal,
  needs: Needs,
  { keys, ofParent }: Constraints,
  site: Site,
): Promise<Outcome[]> {
  if (keys.length === 0 || traversal.stages.some((stage) => stage.where === FALSE)) return ofParent.map(() => NONE);
  const outcomes =
    traversal.kind === 'hop' && !traversal.target.source.capabilities.pushdown
      ? await matchInMemory(traversal, needs, keys, site)
      : await matchInDatabase(traversal, needs, keys, site);
  return ofParent.map((index) => (index === -1 ? NONE : (outcomes[index] as Outcome)));
}
