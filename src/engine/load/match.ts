import type { Hop, Traversal } from '../../model/catalog.js';
import { failed } from '../../model/errors.js';
import type { Match, Matches, Row } from '../../model/record.js';
import type { Answer, Key } from '../../model/source.js';
import { FALSE, TRUE } from '../../query/conditions.js';
import { distanceOf, evaluator } from '../../query/evaluate.js';
import { nearnessOf } from '../../query/traversals.js';
import { withForeignAggregates } from '../aggregate/across-sources.js';
import { planFetch } from '../plan/plan-fetch.js';
import { hasForeignAggregates } from '../plan/pushdown.js';
import type { Follow } from '../request.js';
import { type Constraints, oneByOne } from './constrain.js';
import { fetchRows } from './fetch.js';
import { merged } from './merge.js';
import { runStages } from './stages.js';

/** The source gives candidates for each tuple, and the engine matches, filters, sorts and cuts them. */
const matchInMemory: Follow<Hop, readonly Key[]> = async (hop, collector, keys, context) => {
  const { query, lookupOf, remainder } = planFetch(hop);
  const tuples = oneByOne(keys, lookupOf);
  const answers = await fetchRows(tuples.keys, query, context);
  const holds = remainder === TRUE ? undefined : evaluator(remainder, { parameters: context.request.parameters });
  const nearness = holds && nearnessOf(hop.link);

  function matchesOfTuple(key: number, position: number): Matches {
    const answer = answers[tuples.placeOf(key, position)] as Answer;
    if (failed(answer)) return answer;
    const tuple = keys[key]?.[position];
    const matchOf = (row: Row): Match => ({
      row,
      tuple,
      position,
      distance: nearness && distanceOf(nearness, { row, tuple }),
    });
    return holds ? answer.map(matchOf).filter(holds) : answer.map(matchOf);
  }

  function matchesOf(index: number): Matches {
    const key = keys[index] as Key;
    if (key.length === 1) return matchesOfTuple(index, 0);
    const lists = key.map((_, position) => matchesOfTuple(index, position));
    return merged(lists, hop.target);
  }

  return runStages(hop.stages, collector, { length: keys.length, at: matchesOf }, context);
};

/** The database does all of it, once it has the values that it cannot reach. */
const matchInDatabase: Follow<Traversal, readonly Key[]> = (traversal, collector, keys, context) =>
  hasForeignAggregates(traversal)
    ? withForeignAggregates(traversal, keys, context).then((local) => collector.fromDatabase(local, keys, context))
    : collector.fromDatabase(traversal, keys, context);

/** The lifecycle after its first step: fetches the keys' records, and gives each parent those of its key. */
export const fetchAndMatch: Follow<Traversal, Constraints> = async (
  traversal,
  collector,
  { keys, ofParent },
  context,
) => {
  const none = collector.fromMatches([]);
  if (keys.length === 0 || traversal.stages.some((stage) => stage.where === FALSE)) return ofParent.map(() => none);
  const inMemory = traversal.kind === 'hop' && !traversal.target.source.capabilities.pushdown;
  const results = await (inMemory
    ? matchInMemory(traversal, collector, keys, context)
    : matchInDatabase(traversal, collector, keys, context));
  return ofParent.map((index) => (index === -1 ? none : (results[index] as typeof none)));
};
