import type { Stage, Traversal } from '../../model/catalog.js';
import type { FieldOperand } from '../../model/condition.js';
import { failed, type Result } from '../../model/errors.js';
import { memo } from '../../model/memo.js';
import type { Match, Matches, Row } from '../../model/record.js';
import type { Key, Query } from '../../model/source.js';
import { DISTANCE, fieldOperand, isComputed, operandName } from '../../query/operands.js';
import { cuts, extrasOf, lastStage } from '../../query/traversals.js';
import type { Projection } from '../plan/plan.js';
import type { LoadContext } from '../request.js';
import { oneByOne } from './constrain.js';
import { fetchRows } from './fetch.js';
import { merged } from './merge.js';

/** What the lifecycle makes of each parent's records: the records themselves, or an aggregate's value. */
export interface Collector<T> {
  /** Set when it keeps the records. */
  readonly projection?: Projection;
  /** From records that the engine has in memory. */
  fromMatches(matches: readonly Match[]): T;
  /** For each key, from a database that runs the whole traversal. */
  fromDatabase(traversal: Traversal, keys: readonly Key[], context: LoadContext): Promise<readonly Result<T>[]>;
}

interface RecordQuery {
  readonly query: Query;
  /** Whether a list's items are asked for one by one, so that a record in many lists is read once. */
  readonly byItem: boolean;
  toMatch(row: Row): Match;
}

function matchMaker(distance: boolean, pivot: readonly FieldOperand[] | undefined): RecordQuery['toMatch'] {
  if (!distance && !pivot) return (row) => ({ row });
  const distanceName = operandName(DISTANCE);
  const names = pivot?.map((operand) => [operand.field.name, operandName(operand)] as const);
  return (row) => ({
    row,
    distance: row[distanceName] as number | undefined,
    pivot: names && Object.fromEntries(names.map(([name, computed]) => [name, row[computed]])),
  });
}

function recordQuery(traversal: Traversal, { fields, shown, sortValues }: Projection): RecordQuery {
  const extras = extrasOf(traversal);
  const pivot = extras.pivot?.map((field) => ({ ...fieldOperand(field), ofPivot: true }));
  const sortedBy = sortValues ? lastStage(traversal).order.map((key) => key.operand) : [];
  const computed = [...sortedBy.filter(isComputed), ...(extras.distance ? [DISTANCE] : []), ...(pivot ?? [])];
  const [stage, ...later] = traversal.stages as [Stage, ...Stage[]];
  const isWholeList = traversal.kind === 'hop' && later.length === 0 && !cuts(stage);
  const byItem = isWholeList && stage.order[0]?.operand.kind === 'position';
  const asked = byItem ? { ...traversal, stages: [{ ...stage, order: stage.order.slice(1) }] } : traversal;
  return { query: { traversal: asked, fields, shown, computed }, byItem, toMatch: matchMaker(extras.distance, pivot) };
}

/** The collector of the records themselves. */
export const recordsWith = memo((projection: Projection): Collector<readonly Match[]> => {
  const queryFor = memo((traversal: Traversal) => recordQuery(traversal, projection));
  return {
    projection,
    fromMatches: (matches) => matches,
    async fromDatabase(traversal, keys, context) {
      const { query, byItem, toMatch } = queryFor(traversal);
      const items = byItem ? oneByOne(keys) : undefined;
      const answers = await fetchRows(items?.keys ?? keys, query, context);
      const lists = answers.map((answer) => (failed(answer) ? answer : answer.map(toMatch)));
      if (!items) return lists;
      return keys.map((key, index) => {
        const ofItems = key.map((_, position) => lists[items.placeOf(index, position)] as Matches);
        return merged(ofItems, traversal.target);
      });
    },
  };
});
