import type { Operand, SortKey } from '../../model/condition.js';
import type { Scalar } from '../../model/field.js';
import type { Match } from '../../model/match.js';
import type { Relation, Traversal } from '../../model/relation.js';
import type { ReadQuery } from '../../model/service.js';
import { cursorsFor } from '../../query/cursor.js';
import { reader } from '../../query/evaluate.js';
import { isComputed, isPlain, operandName } from '../../query/operands.js';
import { isVisible, subjectOf } from '../../query/parse/names.js';
import { lastStage, refined, unordered } from '../../query/traversals.js';
import { COUNT, needing } from '../lifecycle/needs.js';
import type { Include } from './plan.js';
import { askedOf, type Planning, planBranch } from './plan-branches.js';
import { type Wanted, wholeNumber } from './selection.js';

const DEFAULT_PAGE = 25;

export interface Page {
  /** Gives one record more than the page holds, if there is one. */
  readonly records: Include;
  /** How many of those to pass over first, where the traversals could not. */
  readonly skip: number;
  readonly size: number;
  readonly total?: Include;
  cursorAfter(last: Match): string;
}

/** A cursor holds the last record's sort values only if those are the caller's to see, and tell it from all others. */
function canSeek({ target }: Traversal, order: readonly SortKey[]): boolean {
  const operands = order.map((key) => key.operand);
  const isShown = (operand: Operand): boolean => {
    if (operand.kind === 'count') return target.source.capabilities.pushdown !== undefined;
    return operand.kind === 'field'
      ? operand.ofPivot === true || isVisible(target, operand)
      : operand.kind === 'distance';
  };
  const sorted = (name: string): boolean =>
    operands.some(
      (operand) =>
        operand.kind === 'field' && !operand.ofPivot && operand.path.length === 0 && operand.field.name === name,
    );
  const isUnique = target.source.capabilities.pushdown
    ? target.shape.id.every(sorted)
    : target.shape.uniques.some((fields) => fields.every(sorted));
  return isUnique && target.source.capabilities.list === true && operands.every(isShown);
}

function pageSize({ limit }: ReadQuery, { limits, context }: Planning): number {
  const size = wholeNumber(limit, 'limit', context) ?? Math.min(DEFAULT_PAGE, limits.pageSize);
  if (size <= limits.pageSize) return size;
  throw context.mistake(
    'limit',
    `at most ${limits.pageSize} (limits.pageSize). Page on with \`after\`.`,
    'limit_exceeded',
  );
}

export function planPage(
  relation: Relation,
  listing: string,
  query: ReadQuery,
  wanted: Wanted,
  planning: Planning,
): Page {
  const { context } = planning;
  const size = pageSize(query, planning);
  const offset = wholeNumber(query.offset, 'offset', context);
  const hasCursor = query.after !== undefined && query.after !== null && query.after !== '';
  if (hasCursor && offset) throw context.mistake('offset', 'it cannot be combined with `after`. Use one of them.');

  const asked = relation.traversals.map((traversal) => askedOf(relation, traversal, wanted, planning));
  const whole = relation.traversals.map((traversal, index) => refined(traversal, asked[index] ?? {}));
  const [only] = whole.length === 1 ? whole : [];
  const order = only && canSeek(only, lastStage(only).order) ? lastStage(only).order : undefined;
  const cursors = cursorsFor(`${listing} ${wanted.sort ?? ''}`, order);
  const place = hasCursor ? cursors.read(query.after) : (offset ?? 0);
  const start = typeof place === 'number' ? place : 0;
  const cut = only
    ? { after: typeof place === 'number' ? undefined : place, offset: start || undefined, limit: size + 1 }
    : { limit: start + size + 1 };

  // What a database computed, such as a count, is read back from it, so that the next page compares like with like.
  const operands = (order ?? []).map((key) => key.operand);

  const readers = operands.map((operand) =>
    only?.target.source.capabilities.pushdown && isComputed(operand)
      ? ({ row }: Match) => row[operandName(operand)]
      : reader(operand),
  );
  const branches = whole.map((traversal, index) => {
    const branch = planBranch(
      refined(traversal, cut),
      subjectOf(relation.traversals[index] as Traversal, relation.traversals),
      wanted,
      planning,
    );
    const fields = [...branch.needs.fields, ...operands.filter(isPlain).map((operand) => operand.field.name)];
    return { ...branch, needs: { ...branch.needs, ...needing(traversal, fields, order !== undefined) } };
  });
  const records = { name: '', path: '', toOne: false, branches, mixed: relation.mixed ? {} : undefined };
  const counted = branches.map((branch, index) => {
    const traversal = unordered(whole[index] as Traversal);
    return { ...branch, traversal, needs: relation.mixed ? needing(traversal) : COUNT };
  });
  return {
    records,
    size,
    skip: only ? 0 : start,
    total: query.total ? { ...records, branches: counted } : undefined,
    cursorAfter: (last) =>
      cursors.write(order ? readers.map((read) => (read(last) ?? null) as Scalar | null) : start + size),
  };
}
