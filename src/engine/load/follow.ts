import { firstLink } from '../../query/traversals.js';
import { followCode } from '../code-links/follow-code.js';
import { databaseOf } from '../plan/pushdown.js';
import type { Follow } from '../request.js';
import { constrain } from './constrain.js';
import { followChain } from './follow-chain.js';
import { fetchAndMatch } from './match.js';

/**
 * The lifecycle: constrain, fetch, match. Pages, single records, includes, aggregates and filters on relations all come
 * this way. A chain across sources and a link in code take more than one round of it.
 */
export const follow: Follow = async (traversal, collector, parents, context) => {
  if (traversal.kind === 'chain' && !databaseOf(traversal)) return followChain(traversal, collector, parents, context);
  if (traversal.kind === 'hop' && traversal.link.code) return followCode(traversal, collector, parents, context);
  const constraints = constrain(firstLink(traversal), parents, context.request.allowance);
  return fetchAndMatch(traversal, collector, constraints, context);
};
