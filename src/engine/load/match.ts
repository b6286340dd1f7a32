import { failed, type Result } from '../../model/errors.js';
import type { Row } from '../../model/field.js';
import type { Match, Matches } from '../../model/match.js';
import type { Hop, Traversal } from '../../model/relation.js';
import type { Answer, Key, Tuple } from '../../model/source.js';
import { FALSE, TRUE } from '../../query/conditions.js';
import { distanceOf, evaluator } from '../../query/evaluate.js';
import { nearnessOf } from '../../query/traversals.js';
import { withForeignAggregates } from '../aggregate/across-sources.js';
import { planFetch } from '../plan/plan-fetch.js';
import { hasForeignAggregates } from '../plan/pushdown.js';
import type { LoadContext } from '../request.js';
import type { Collector } from './collect.js';
import { type Constraints, oneByOne } from './constrain.js';
import { fetchRows } from './fetch.js';
import { merged } from './merge.js';
import { runStages } from './stages.js';

/** Gives the function that keeps those of a source's rows that the link really matches to a tuple. */
function matcherFor(
  hop: Hop,
  { request }: LoadContext,
): (rows: readonly Row[], tuple: Tuple, position: number) => Match[] {
  const { remainder } = planFetch(hop);
  if (remainder === TRUE)
    return (rows, tuple, position) => rows.map((row) => ({ row, tuple, position, distance: undefined }));
  const holds = evaluator(remainder, request.parameters);
  const nearness = nearnessOf(hop.link);
  return (rows, tuple, position) => {
    const matches: Match[] = [];
    for (const row of rows) {
      const match: Match = { row, tuple, position, distance: nearness && distanceOf(nearness, { row, tuple }) };
      if (holds(match)) matches.push(match);
    }
    return matches;
  };
}

/** The source gives candidates for each tuple, and the engine matches, filters, sorts and cuts them. */
async function matchInMemory<T>(
  hop: Hop,
  collector: Collector<T>,
  keys: readonly Key[],
  context: LoadContext,
): Promise<Result<T>[]> {
  const { query, lookupOf } = planFetch(hop);
  const tuples = oneByOne(keys, lookupOf);
  const answers = await fetchRows(tuples.keys, query, context);
  const match = matcherFor(hop, context);

  function matchesOfTuple(key: number, position: number): Matches {
    const answer = answers[tuples.placeOf(key, position)] as Answer;
    return failed(answer) ? answer : match(answer, keys[key]?.[position] as Tuple, position);
  }

  function matchesOf(index: number): Matches {
    const key = keys[index] as Key;
    if (key.length === 1) return matchesOfTuple(index, 0);
    const lists = key.map((_, position) => matchesOfTuple(index, position));
    return merged(lists, hop.target);
  }

  return runStages(hop.stages, collector, { length: keys.length, at: matchesOf }, context);
}

/** The lifecycle after its first step: fetches the keys' records, and gives each parent those of its key. */
export async function fetchAndMatch<T>(
  traversal: Traversal,
  collector: Collector<T>,
  { keys, ofParent }: Constraints,
  context: LoadContext,
): Promise<Result<T>[]> {
  const none = collector.fromMatches([]);
  if (keys.length === 0 || traversal.stages.some((stage) => stage.where === FALSE)) return ofParent.map(() => none);
  let results: readonly Result<T>[];
  if (traversal.kind === 'hop' && !traversal.target.source.capabilities.pushdown) {
    results = await matchInMemory(traversal, collector, keys, context);
  } else {
    const local = hasForeignAggregates(traversal) ? await withForeignAggregates(traversal, keys, context) : traversal;
    results = await collector.fromDatabase(local, keys, context);
  }
  return ofParent.map((index) => (index === -1 ? none : (results[index] as Result<T>)));
}
