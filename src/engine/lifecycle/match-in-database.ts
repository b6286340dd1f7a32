import type { FieldOperand } from '../../model/condition.js';
import type { Row } from '../../model/field.js';
import type { Match, Outcome } from '../../model/match.js';
import { memo } from '../../model/memo.js';
import type { Route, Stage } from '../../model/relation.js';
import type { Key, Query } from '../../model/source.js';
import { DISTANCE, fieldOperand, isComputed, operandName } from '../../query/operands.js';
import { cuts, extrasOf, lastStage } from '../../query/routes.js';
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

const askingFor = memo((route: Route) =>
  memo(({ mode, fields, shown, sortValues }: Needs): Asking => {
    if (mode === 'count')
      return { query: { route, mode, fields, computed: [] }, spread: false, toMatch: (row) => ({ row }) };
    const extras = extrasOf(route);
    const pivot = extras.pivot?.map((field) => ({ ...fieldOperand(field), ofPivot: true }));
    const sortedBy = sortValues ? lastStage(route).order.map((key) => key.operand) : [];
    const computed = [...sortedBy.filter(isComputed), ...(extras.distance ? [DISTANCE] : []), ...(pivot ?? [])];
    const [stage, ...later] = route.stages as [Stage, ...Stage[]];
    const spread =
      route.kind === 'hop' && later.length === 0 && !cuts(stage) && stage.order[0]?.operand.kind === 'position';
    const asked = spread ? { ...route, stages: [{ ...stage, order: stage.order.slice(1) }] } : route;
    return {
      query: { route: asked, mode, fields, shown, computed },
      spread,
      toMatch: matchMaker(extras.distance, pivot),
    };
  }),
);

const needsKeySets = memo((route: Route) => !route.stages.every(isLocal));

/** One outcome for each key, with the whole route run by the target's database. */
export async function matchInDatabase(
  route: Route,
  needs: Needs,
  keys: readonly Key[],
  site: Site,
): Promise<Outcome[]> {
  const resolved = needsKeySets(route) ? await resolveStages(route, keys, site) : route;
  const { query, spread, toMatch } = askingFor(resolved)(needs);
  const items = spread ? oneByOne(keys) : undefined;
  const answers = await fetchKeys(items?.keys ?? keys, query, site);
  const outcomes = answers.map((answer) => (failed(answer) ? answer : answer.map(toMatch)));
  if (!items) return outcomes;
  let next = 0;
  return keys.map((key) =>
    merged(
      key.map(() => outcomes[items.ofParent[next++] as number] as Outcome),
      route.target,
    ),
  );
}
