import type { Stage } from '../../model/catalog.js';
import type { Aggregate } from '../../model/condition.js';
import { failed, type Result } from '../../model/errors.js';
import { memo } from '../../model/memo.js';
import type { Match, Matches, Row, Scalar } from '../../model/record.js';
import { aggregatesIn, aggregatesOf } from '../../query/aggregates.js';
import { TRUE, weakened } from '../../query/conditions.js';
import { evaluator, type Known } from '../../query/evaluate.js';
import { sorted, stageCondition } from '../../query/order.js';
import { computeForStage } from '../aggregate/compute.js';
import type { LoadContext } from '../request.js';
import type { Collector } from './collect.js';

/** Each parent's list, made when it is asked for: all of them at once could be far larger than what the stages keep. */
export interface Lists {
  readonly length: number;
  at(index: number): Matches | undefined;
}

const stageAggregates = memo(aggregatesOf);

/** Computes a stage's aggregates in turn, each only for the rows that the earlier ones have not ruled out. */
async function withAggregates(stage: Stage, lists: Lists, context: LoadContext): Promise<Known> {
  const { allowance, parameters } = context.request;
  const aggregates = new Map<Aggregate, Map<Row, Scalar | null>>();
  for (const aggregate of stageAggregates(stage)) {
    const soFar = weakened(stage.where, (leaf) => aggregatesIn(leaf).some((needed) => !aggregates.has(needed)));
    const mayPass = evaluator(soFar, { parameters, aggregates });
    const candidates = new Set<Row>();
    for (let index = 0; index < lists.length; index++) {
      if (allowance.shouldYield) await allowance.yield();
      const list = lists.at(index) ?? [];
      if (!failed(list)) for (const match of list) if (mayPass(match)) candidates.add(match.row);
    }
    const rows = [...candidates];
    const values = await computeForStage(aggregate, rows, context);
    aggregates.set(aggregate, new Map(rows.map((row, index) => [row, values[index] ?? null])));
  }
  return { parameters, aggregates };
}

function stageRunner(stage: Stage, known: Known): (list: readonly Match[]) => readonly Match[] {
  const condition = stageCondition(stage);
  const passes = condition === TRUE ? undefined : evaluator(condition, known);
  const { order, offset = 0, limit = Infinity } = stage;
  return (list) => {
    const kept = passes ? list.filter(passes) : list;
    const ordered = kept.length > 1 && order.length > 0 ? sorted(kept, order, known) : kept;
    return offset > 0 || ordered.length > limit ? ordered.slice(offset, offset + limit) : ordered;
  };
}

/** Filters, sorts and cuts each list in the process, and collects what the last stage leaves. */
export async function runStages<T>(
  stages: readonly Stage[],
  collector: Collector<T>,
  lists: Lists,
  context: LoadContext,
): Promise<Result<T>[]> {
  const { allowance, parameters } = context.request;
  const [stage, ...later] = stages as [Stage, ...Stage[]];
  const isLast = later.length === 0;
  const keepsRecords = !isLast || collector.projection !== undefined;
  const known = stageAggregates(stage).length > 0 ? await withAggregates(stage, lists, context) : { parameters };
  const run = stageRunner(stage, known);

  const results = new Array<Matches | T>(lists.length);
  let kept = 0;
  for (let index = 0; index < lists.length; index++) {
    const list = lists.at(index) ?? [];
    if (failed(list)) results[index] = list;
    else {
      const matches = run(list);
      results[index] = isLast ? collector.fromMatches(matches) : matches;
      if (keepsRecords) kept += matches.length;
    }
    allowance.requireRoom(kept);
    // Reading the clock costs more than a short list does, so it is read for every 16th.
    if (index % 16 === 15 && allowance.shouldYield) await allowance.yield();
  }
  if (!isLast) return runStages(later, collector, results as Matches[], context);
  allowance.spendRows(kept);
  return results as Result<T>[];
}
