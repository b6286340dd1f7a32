import type { FieldOperand } from '../../model/condition.js';
import type { Row } from '../../model/field.js';
import type { Match, Outcome } from '../../model/match.js';
import { memo } from '../../model/memo.js';
import type { Stage, Traversal } from '../../model/relation.js';
import type { Key, Query } from '../../model/source.js';
import { DISTANCE, fieldOperand, isComputed, operandName } from '../../query/operands.js';
import { cuts, extrasOf, lastStage } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { oneByOne } from './constrain.js';
import { fetchKeys } from './fetch.js';
import { resolveStages } from './key-sets.js';
import { merged } from './merge.js';
import { failed, type Needs } from './needs.js';
import { isLocal } from './pushdown.js';

interface Asking {
  readonly query: Query;
  /** Whether a list's items are asked for one by one, so that a record in many lists is read once. */
  readonly spread: boolean;
  toMatch(row: Row): Match;
}

function matchMaker(distance: boolean, pivot: readonly FieldOperand[] | undefined): Asking['toMatch'] {
  if (!distance && !pivot) return (row) => ({ row });
  const distanceName = operandName(DISTANCE);
  const names = pivot?.map((operand) => [operand.field.name, operandName(operand)] as const);
  return (row) => ({
    row,
    distance: row[distanceName] as number | undefined,
    pivot: names && Object.fromEntries(names.map(([name, computed]) => [name, row[computed]])),
  });
}

const askingFor = memo((traversal: Traversal) =>
  memo(({ mode, fields, shown, sortValues }: Needs): Asking => {
    if (mode === 'count')
      return { query: { traversal, mode, fields, computed: [] }, spread: false, toMatch: (row) => ({ row }) };
    const extras = extrasOf(traversal);
    const pivot = extras.pivot?.map((field) => ({ ...fieldOperand(field), ofPivot: true }));
    const sortedBy = sortValues ? lastStage(traversal).order.map((key) => key.operand) : [];
    const computed = [...sortedBy.filter(isComputed), ...(extras.distance ? [DISTANCE] : []), ...(pivot ?? [])];
    const [stage, ...later] = traversal.stages as [Stage, ...Stage[]];
    const spread =
      traversal.kind === 'hop' && later.length === 0 && !cuts(stage) && stage.order[0]?.operand.kind === 'position';
    const asked = spread ? { ...traversal, stages: [{ ...stage, order: stage.order.slice(1) }] } : traversal;
    return {
      query: { traversal: asked, mode, fields, shown, computed },
      spread,
      toMatch: matchMaker(extras.distance, pivot),
    };
  }),
);

const needsKeySets = memo((traversal: Traversal) => !traversal.stages.every(isLocal));

/** One outcome for each key, with the whole traversal run by the target's database. */
export async function matchInDatabase(
  traversal: Traversal,
  needs: Needs,
  keys: readonly Key[],
  site: Site,
): Promise<Outcome[]> {
  const resolved = needsKeySets(traversal) ? await resolveStages(traversal, keys, site) : traversal;
  const { query, spread, toMatch } = askingFor(resolved)(needs);
  const items = spread ? oneByOne(keys) : undefined;
  const answers = await fetchKeys(items?.keys ?? keys, query, site);
  const outcomes = answers.map((answer) => (failed(answer) ? answer : answer.map(toMatch)));
  if (!items) return outcomes;
  let next = 0;
  return keys.map((key) =>
    merged(
      key.map(() => outcomes[items.ofParent[next++] as number] as Outcome),
      traversal.target,
    ),
  );
}
