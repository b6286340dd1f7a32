import type { Row } from '../../model/field.js';
import type { Match, Outcome } from '../../model/match.js';
import { memo } from '../../model/memo.js';
import type { Hop } from '../../model/relation.js';
import type { Answer, Key, Tuple } from '../../model/source.js';
import { TRUE } from '../../query/conditions.js';
import { distanceOf, evaluator } from '../../query/evaluate.js';
import { nearnessOf } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { oneByOne } from './constrain.js';
import { fetchKeys } from './fetch.js';
import { merged } from './merge.js';
import { failed, type Needs } from './needs.js';
import { questionFor } from './question.js';
import { runStages } from './stages.js';

const matcherFor = memo((hop: Hop) => {
  const { residue } = questionFor(hop);
  const holds = residue === TRUE ? undefined : evaluator(residue);
  const nearness = nearnessOf(hop.link);
  return (rows: readonly Row[], tuple: Tuple, position: number): Match[] => {
    if (!holds) return rows.map((row) => ({ row, tuple, position, distance: undefined }));
    const matches: Match[] = [];
    for (const row of rows) {
      const match: Match = { row, tuple, position, distance: nearness && distanceOf(nearness, { row, tuple }) };
      if (holds(match)) matches.push(match);
    }
    return matches;
  };
});

/** One outcome for each key: the source gives candidates, and the engine does the rest. */
export async function matchInMemory(hop: Hop, needs: Needs, keys: readonly Key[], site: Site): Promise<Outcome[]> {
  const { query, ask } = questionFor(hop);
  const asked = oneByOne(keys, ask);
  const answers = await fetchKeys(asked.keys, query, site);
  const match = matcherFor(hop);
  let tuples = 0;
  const starts = keys.map((key) => {
    tuples += key.length;
    return tuples - key.length;
  });

  function outcomeOf(index: number, position: number): Outcome {
    const answer = answers[asked.ofParent[(starts[index] as number) + position] as number] as Answer;
    return failed(answer) ? answer : match(answer, keys[index]?.[position] as Tuple, position);
  }

  function matchesOf(index: number): Outcome {
    const key = keys[index] as Key;
    if (key.length === 1) return outcomeOf(index, 0);
    return merged(
      key.map((_, position) => outcomeOf(index, position)),
      hop.target,
    );
  }

  return runStages(hop.stages, needs, { length: keys.length, at: matchesOf }, site);
}
