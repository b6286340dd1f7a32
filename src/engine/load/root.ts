import { AttacheError, orThrow, quoted } from '../../model/errors.js';
import type { Match, Row } from '../../model/record.js';
import { computeAggregate } from '../aggregate/compute.js';
import { bind } from '../bind/bind.js';
import { idRow } from '../bind/ids.js';
import { bindPage } from '../bind/page.js';
import type { Include, Page, ReadPlan } from '../plan/plan.js';
import type { RequestState } from '../request.js';
import { cutBranches, loadInclude } from './include.js';
import { loadTree, type RecordTree } from './tree.js';

/** The records of an answer, with everything attached. Only a page has `next`. */
export interface RootTree {
  readonly tree: RecordTree;
  /** Set when `data` is a list with an entry for each of so many parents. Otherwise there is one parent. */
  readonly parents?: number;
  readonly next?: string | null;
  readonly total?: number;
}

/** For each branch, each parent's records. */
type Found = (readonly Match[])[][];

/** The root decides which records are returned, so its failure is the request's. */
async function loadOrThrow(include: Include, parents: readonly Row[], request: RequestState): Promise<Found> {
  return (await loadInclude(include, parents, request)).map((lists) => lists.map(orThrow));
}

function notFound({ resource }: ReadPlan, id: unknown): AttacheError {
  return new AttacheError('not_found', `"${resource.name}" has no record with the id ${quoted(id)}.`);
}

async function findParent(plan: ReadPlan, id: unknown, request: RequestState): Promise<Row> {
  const [[found] = []] = await loadOrThrow(plan.parent as Include, [idRow(plan.resource, id)], request);
  if (!found?.[0]) throw notFound(plan, id);
  return found[0].row;
}

async function totalOf(total: NonNullable<Page['total']>, parent: Row, request: RequestState): Promise<number> {
  const [count] = await computeAggregate(await bind(total, request), [parent], request.contextAt(''));
  return orThrow(count) as number;
}

async function loadPage(plan: ReadPlan, id: unknown, request: RequestState): Promise<RootTree> {
  const page = plan.root as Page;
  const { records, offset, skip } = bindPage(page, request);
  // A page of a whole resource is a relation with one parent, of which its link asks nothing.
  const parent = plan.parent ? await findParent(plan, id, request) : {};
  const lists = (await loadOrThrow(records, [parent], request)).map(([list = []]) => list);
  const hasMore = lists.reduce((sum, list) => sum + list.length, 0) > skip + page.size;
  const onPage =
    lists.length === 1
      ? lists.map((list) => list.slice(0, page.size))
      : cutBranches(records, lists, skip, skip + page.size).map(orThrow);
  const last = onPage.findLast((list) => list.length > 0)?.at(-1);
  const byBranch = onPage.map((list) => [list]);
  // The total comes after the page, so that it finds what a filter on a remote source fetched.
  const [tree, total] = await Promise.all([
    loadTree(records, byBranch, [], request),
    page.total && totalOf(page.total, parent, request),
  ]);
  return { tree, next: hasMore && last ? page.cursorAfter(last, offset) : null, total };
}

/** At most one record for each id, or for each of the caller's own rows. */
async function loadEach(plan: ReadPlan, given: readonly unknown[], request: RequestState): Promise<RootTree> {
  const { action, resource } = plan;
  const root = plan.root as Include;
  const { pageSize } = request.allowance.limits;
  if (action === 'lookup' && given.length > pageSize) {
    const mend = 'Look them up in several requests.';
    throw new AttacheError('limit_exceeded', `ids: at most ${pageSize} (limits.pageSize). ${mend}`);
  }
  let byBranch: Found;
  if (action === 'load') byBranch = [given.map((row) => [{ row: row as Row }])];
  else {
    const parents = plan.parent ? [await findParent(plan, given[0], request)] : given.map((id) => idRow(resource, id));
    byBranch = await loadOrThrow(root, parents, request);
  }
  if (action === 'get' && !byBranch[0]?.[0]?.length) throw notFound(plan, given[0]);
  const tree = await loadTree(root, byBranch, [], request);
  return action === 'lookup' || action === 'load' ? { tree, parents: given.length } : { tree };
}

export function loadRoot(plan: ReadPlan, given: readonly unknown[], request: RequestState): Promise<RootTree> {
  return 'records' in plan.root ? loadPage(plan, given[0], request) : loadEach(plan, given, request);
}
