import type { Row } from '../../model/field.js';
import type { Match, Outcome } from '../../model/match.js';
import type { Chain, Traversal } from '../../model/relation.js';
import { cuts, fieldsRead, firstLink, stagesOf } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { collapse, distinctTuples, tuplesOf } from './constrain.js';
import { finish } from './finish.js';
import { follow, followKeys } from './follow.js';
import { merged, rowsIn } from './merge.js';
import { failed, type Needs, needing } from './needs.js';
import { databaseOf } from './pushdown.js';

/** The longest end of the chain that one statement can run for many records of each parent at once. */
function pushableEnd(chain: Chain): { readonly start: number; readonly traversal?: Chain } {
  for (let start = 1; start < chain.hops.length; start++) {
    const hops = chain.hops.slice(start);
    const first = hops[0] as Traversal;
    const needsEarlierRow = chain.pivot && hops.length === 1 && first.kind === 'hop';
    // A cut on the first hop is for each record before it, which a shared key would lose.
    if (needsEarlierRow || stagesOf(first).some(cuts)) continue;
    const traversal = { ...chain, parent: first.parent, hops };
    if (databaseOf(traversal)) return { start, traversal };
  }
  return { start: chain.hops.length };
}

async function step(reached: readonly Outcome[], hop: Traversal, needs: Needs, site: Site): Promise<Outcome[]> {
  const rows = rowsIn(reached);
  const outcomes = await follow(hop, needs, rows, site);
  // The row that a hop leaves is its pivot, unless the hop is a chain with one of its own.
  const leaving = (row: Row, outcome: Outcome): Outcome =>
    failed(outcome) || hop.kind === 'chain' ? outcome : outcome.map((match): Match => ({ ...match, pivot: row }));
  const next = new Map(rows.map((row, index) => [row, leaving(row, outcomes[index] as Outcome)]));
  return reached.map((list) => {
    const outcome = failed(list)
      ? list
      : merged(
          list.map(({ row }) => next.get(row) as Outcome),
          hop.target,
        );
    if (!failed(outcome)) site.request.allowance.spendKeys(outcome.length);
    return outcome;
  });
}

/** A chain that no one database can run: hop by hop, a batch for each. */
export async function followChain(chain: Chain, needs: Needs, parents: readonly Row[], site: Site): Promise<Outcome[]> {
  const { start, traversal: end } = pushableEnd(chain);
  let reached: readonly Outcome[] = parents.map((row) => [{ row }]);
  for (const [index, hop] of chain.hops.slice(0, start).entries()) {
    const following = chain.hops[index + 1];
    const isPivot = following === chain.hops.at(-1) && following?.kind === 'hop';
    const fields = [
      ...(following ? fieldsRead(following) : []),
      ...(isPivot ? (chain.pivot ?? []) : []).map(({ name }) => name),
    ];
    reached = await step(reached, hop, needing(hop, fields), site);
  }
  if (!end) return finish(chain, chain.stages, needs, reached, site);

  const link = firstLink(end);
  const keys = reached.map((list) =>
    failed(list) ? [] : distinctTuples(list.flatMap(({ row }) => tuplesOf(link, row, site.request.allowance))),
  );
  const outcomes = await followKeys(end, needs, collapse(keys), site);
  return reached.map((list, index) => (failed(list) ? list : (outcomes[index] as Outcome)));
}
