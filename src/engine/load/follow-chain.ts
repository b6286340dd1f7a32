import type { Chain, Traversal } from '../../model/catalog.js';
import { failed } from '../../model/errors.js';
import { memo } from '../../model/memo.js';
import type { Matches, Row } from '../../model/record.js';
import { cuts, fieldsRead, firstLink, stagesOf } from '../../query/traversals.js';
import { type Projection, projectionOf } from '../plan/plan.js';
import { databaseOf } from '../plan/pushdown.js';
import type { Follow, LoadContext } from '../request.js';
import { recordsWith } from './collect.js';
import { collapse, distinctTuples, tuplesOf } from './constrain.js';
import { finish } from './finish.js';
import { fetchAndMatch } from './match.js';
import { merged } from './merge.js';

interface ChainStep {
  readonly hop: Traversal;
  readonly projection: Projection;
}

/** The longest end of the chain that one statement can run for many records of each parent at once. */
function endInOneStatement(chain: Chain): Chain | undefined {
  for (let start = 1; start < chain.hops.length; start++) {
    const hops = chain.hops.slice(start);
    const first = hops[0] as Traversal;
    const needsEarlierRow = chain.pivot && hops.length === 1 && first.kind === 'hop';
    // A cut on the first hop is for each record before it, which a shared key would lose.
    if (needsEarlierRow || stagesOf(first).some(cuts)) continue;
    const end = { ...chain, parent: first.parent, hops };
    if (databaseOf(end)) return end;
  }
  return undefined;
}

/** The hops that are taken one by one, and the end that a database then runs, if there is one. */
const splitChain = memo((chain: Chain): { steps: ChainStep[]; end?: Chain } => {
  const { hops, pivot = [] } = chain;
  const end = endInOneStatement(chain);
  const steps = hops.slice(0, hops.length - (end?.hops.length ?? 0)).map((hop, index) => {
    const next = hops[index + 1];
    const isPivot = next === hops.at(-1) && next?.kind === 'hop';
    const fields = [...(next ? fieldsRead(next) : []), ...(isPivot ? pivot.map(({ name }) => name) : [])];
    return { hop, projection: projectionOf(hop, fields) };
  });
  return { steps, end };
});

function distinctRows(lists: readonly Matches[]): Row[] {
  const rows = new Set<Row>();
  for (const list of new Set(lists)) {
    if (!failed(list)) for (const { row } of list) rows.add(row);
  }
  return [...rows];
}

/** Moves each parent's records one hop on. */
async function advance(
  reached: readonly Matches[],
  { hop, projection }: ChainStep,
  context: LoadContext,
): Promise<Matches[]> {
  const { runtime, allowance } = context.request;
  const rows = distinctRows(reached);
  const lists = await runtime.follow(hop, recordsWith(projection), rows, context);
  // The row that a hop leaves is its pivot, unless the hop is a chain with one of its own.
  const withPivot = (pivot: Row, list: Matches): Matches =>
    failed(list) || hop.kind === 'chain' ? list : list.map((match) => ({ ...match, pivot }));
  const onward = new Map(rows.map((row, index) => [row, withPivot(row, lists[index] as Matches)]));
  return reached.map((list) => {
    if (failed(list)) return list;
    const parts = list.map(({ row }) => onward.get(row) as Matches);
    const next = merged(parts, hop.target);
    if (!failed(next)) allowance.spendKeys(next.length);
    return next;
  });
}

/** A chain that no one database can run: hop by hop, a batch for each. */
export const followChain: Follow<Chain> = async (chain, collector, parents, context) => {
  const { steps, end } = splitChain(chain);
  let reached: readonly Matches[] = parents.map((row) => [{ row }]);
  for (const step of steps) reached = await advance(reached, step, context);
  if (!end) return finish(chain, collector, reached, context);

  const link = firstLink(end);
  const keys = reached.map((list) =>
    failed(list) ? [] : distinctTuples(list.flatMap(({ row }) => tuplesOf(link, row, context.request.allowance))),
  );
  const results = await fetchAndMatch(end, collector, collapse(keys), context);
  return reached.map((list, index) => (failed(list) ? list : (results[index] as (typeof results)[number])));
};
