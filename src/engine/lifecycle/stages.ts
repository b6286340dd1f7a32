import type { Count, Related } from '../../model/condition.js';
import type { Row } from '../../model/field.js';
import type { Match, Outcome } from '../../model/match.js';
import { memo } from '../../model/memo.js';
import type { Stage } from '../../model/relation.js';
import { leaves, TRUE, weakened } from '../../query/conditions.js';
import { type Counts, evaluator } from '../../query/evaluate.js';
import { sorted, stageCondition } from '../../query/order.js';
import { cuts } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { examine } from './examine.js';
import { asCount, failed, type Needs } from './needs.js';

/** Each parent's list, made when it is asked for: all of them at once could be far larger than what the stages keep. */
export interface Lists {
  readonly length: number;
  at(index: number): Outcome | undefined;
}

const questionsOf = memo((stage: Stage): readonly (Related | Count)[] => [
  ...leaves(stage.where).filter((leaf) => leaf.kind === 'related'),
  ...stage.order.map((key) => key.operand).filter((operand) => operand.kind === 'count'),
]);

/** Answers what a stage asks about relations, each question only for the rows that the earlier ones left in play. */
async function countsFor(stage: Stage, lists: Lists, site: Site): Promise<Counts> {
  const { allowance } = site.request;
  const counts = new Map<Related | Count, Map<Row, number>>();
  for (const question of questionsOf(stage)) {
    const mayPass = evaluator(
      weakened(stage.where, (leaf) => leaf.kind === 'related' && !counts.has(leaf)),
      counts,
    );
    const inPlay = new Set<Row>();
    for (let index = 0; index < lists.length; index++) {
      if (allowance.turnIsOver) await allowance.giveWay();
      const list = lists.at(index) ?? [];
      if (!failed(list)) for (const match of list) if (mayPass(match)) inPlay.add(match.row);
    }
    const rows = [...inPlay];
    const found = await examine(question, rows, site);
    counts.set(question, new Map(rows.map((row, index) => [row, found[index] as number])));
  }
  return counts;
}

function runner(stage: Stage, counts?: Counts): (list: readonly Match[]) => readonly Match[] {
  const condition = stageCondition(stage);
  const passes = condition === TRUE ? undefined : evaluator(condition, counts);
  const { order, offset = 0, limit = Infinity } = stage;
  return (list) => {
    const ordered = sorted(passes ? list.filter(passes) : list, order, counts);
    return cuts(stage) && (offset > 0 || ordered.length > limit) ? ordered.slice(offset, offset + limit) : ordered;
  };
}

const plainRunner = memo((stage: Stage) => runner(stage));

/** Filters, sorts and cuts each list in the process. */
export async function runStages(stages: readonly Stage[], needs: Needs, lists: Lists, site: Site): Promise<Outcome[]> {
  const { allowance } = site.request;
  let current = lists;
  for (const stage of stages) {
    const run =
      questionsOf(stage).length > 0 ? runner(stage, await countsFor(stage, current, site)) : plainRunner(stage);
    const isLast = stage === stages[stages.length - 1];
    const counting = needs.mode === 'count' && isLast;
    const outcomes = new Array<Outcome>(current.length);
    let kept = 0;
    for (let index = 0; index < current.length; index++) {
      const list = current.at(index) ?? [];
      const outcome = failed(list) ? list : run(list);
      outcomes[index] = counting && !failed(outcome) ? asCount(outcome.length) : outcome;
      if (!counting && !failed(outcome)) kept += outcome.length;
      allowance.requireRoom(kept);
      // Reading the clock costs more than a short list does.
      if (index % 16 === 15 && allowance.turnIsOver) await allowance.giveWay();
    }
    if (isLast) allowance.spendRows(kept);
    current = outcomes;
  }
  return current as Outcome[];
}
