import type { Row } from '../../model/field.js';
import type { Outcome } from '../../model/match.js';
import type { Route } from '../../model/relation.js';
import { FALSE } from '../../query/conditions.js';
import { firstLink } from '../../query/routes.js';
import type { Site } from '../request.js';
import { type Constraints, constrain } from './constrain.js';
import { followChain } from './follow-chain.js';
import { followCode } from './follow-code.js';
import { matchInDatabase } from './match-in-database.js';
import { matchInMemory } from './match-in-memory.js';
import { type Needs, NONE } from './needs.js';
import { databaseOf } from './pushdown.js';

/**
 * The lifecycle: constrain, fetch, match. Gives each parent its records by a bound route. Pages, single records,
 * includes, counts and filters on relations all come this way.
 */
export function follow(route: Route, needs: Needs, parents: readonly Row[], site: Site): Promise<readonly Outcome[]> {
  if (route.kind === 'chain' && !databaseOf(route)) return followChain(route, needs, parents, site);
  if (route.kind === 'hop' && route.link.code) return followCode(route, needs, parents, site);
  return followKeys(route, needs, constrain(firstLink(route), parents, site.request.allowance), site);
}

export async function followKeys(
  route: Route,
  needs: Needs,
  { keys, ofParent }: Constraints,
  site: Site,
): Promise<Outcome[]> {
  if (keys.length === 0 || route.stages.some((stage) => stage.where === FALSE)) return ofParent.map(() => NONE);
  const outcomes =
    route.kind === 'hop' && !route.target.source.database
      ? await matchInMemory(route, needs, keys, site)
      : await matchInDatabase(route, needs, keys, site);
  return ofParent.map((index) => (index === -1 ? NONE : (outcomes[index] as Outcome)));
}
