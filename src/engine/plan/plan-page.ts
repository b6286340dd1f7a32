import type { Relation, Traversal } from '../../model/catalog.js';
import type { Operand, SortKey } from '../../model/condition.js';
import type { Match, Scalar } from '../../model/record.js';
import type { ReadQuery } from '../../model/service.js';
import { countOf } from '../../query/aggregates.js';
import { cursorsFor, hasCursor } from '../../query/cursor.js';
import { reader } from '../../query/evaluate.js';
import { isComputed, isPlain, operandName } from '../../query/operands.js';
import { isVisible, subjectOf } from '../../query/parse/names.js';
import { lastStage, refined, unordered } from '../../query/traversals.js';
import { type Page, projectionOf } from './plan.js';
import { type Planner, planBranch, requestedStage } from './plan-branches.js';
import { type SelectionTree, wholeNumber } from './selection.js';

const DEFAULT_PAGE = 25;

/** A cursor holds the last record's sort values only if those are the caller's to see, and tell it from all others. */
function canSeek({ target }: Traversal, order: readonly SortKey[]): boolean {
  const { shape, source } = target;
  const operands = order.map((key) => key.operand);
  const isShown = (operand: Operand): boolean => {
    if (operand.kind === 'aggregate') return source.capabilities.pushdown !== undefined;
    if (operand.kind === 'field') return operand.ofPivot === true || isVisible(target, operand);
    return operand.kind === 'distance';
  };
  const isSortedBy = (name: string): boolean =>
    operands.some(
      (operand) =>
        operand.kind === 'field' && !operand.ofPivot && operand.path.length === 0 && operand.field.name === name,
    );
  const tellsApart = shape.id.every(isSortedBy) && shape.uniques.some((fields) => fields.every(isSortedBy));
  return source.capabilities.list === true && tellsApart && operands.every(isShown);
}

/** What a database computed, such as a count, is read back from it, so that the next page compares like with like. */
function sortValueReader({ target }: Traversal, operand: Operand): (match: Match) => unknown {
  if (!target.source.capabilities.pushdown || !isComputed(operand)) return reader(operand);
  const name = operandName(operand);
  return ({ row }) => row[name];
}

function pageSize({ limit }: ReadQuery, { limits, parser }: Planner): number {
  const size = wholeNumber(limit, 'limit', parser) ?? Math.min(DEFAULT_PAGE, limits.pageSize);
  if (size <= limits.pageSize) return size;
  const problem = `at most ${limits.pageSize} (limits.pageSize). Page on with \`after\`.`;
  throw parser.mistake('limit', problem, 'limit_exceeded');
}

/** `listing` names what is paged, so that a cursor of another listing is refused. */
export function planPage(
  relation: Relation,
  listing: string,
  query: ReadQuery,
  selection: SelectionTree,
  planner: Planner,
): Page {
  const { parser } = planner;
  const size = pageSize(query, planner);
  const offset = wholeNumber(query.offset, 'offset', parser) ?? 0;
  if (hasCursor(query.after) && offset > 0)
    throw parser.mistake('offset', 'it cannot be combined with `after`. Use one of them.');

  const traversals = relation.traversals.map((own) => refined(own, requestedStage(relation, own, selection, planner)));
  const [only] = traversals.length === 1 ? traversals : [];
  const seeksBy = only && canSeek(only, lastStage(only).order) ? lastStage(only).order : undefined;
  const cursors = cursorsFor(`${listing} ${selection.sort ?? ''}`, seeksBy);
  const sortedBy = (seeksBy ?? []).map((key) => key.operand);
  const readers = sortedBy.map((operand) => sortValueReader(only as Traversal, operand));

  const branches = traversals.map((traversal) => {
    const branch = planBranch(traversal, subjectOf(traversal, traversals), selection, planner);
    const fields = [...branch.projection.fields, ...sortedBy.filter(isPlain).map((operand) => operand.field.name)];
    return { ...branch, projection: { ...branch.projection, ...projectionOf(traversal, fields, Boolean(seeksBy)) } };
  });
  return {
    records: { path: '', toOne: false, branches, mixed: relation.mixed ? {} : undefined },
    size,
    offset,
    total: query.total ? countOf({ ...relation, traversals: traversals.map(unordered) }) : undefined,
    seeksBy,
    cursors,
    cursorAfter: (last, began) =>
      cursors.write(seeksBy ? readers.map((read) => (read(last) ?? null) as Scalar | null) : began + size),
  };
}
