import { AttacheError } from '../model/errors.js';
import type { Row } from '../model/field.js';
import type { JsonBytes } from '../model/json-bytes.js';
import type { Match } from '../model/match.js';
import type { Reply } from '../model/service.js';
import { quoted } from '../model/suggest.js';
import { idRow } from './ids.js';
import { failed, orThrow } from './lifecycle/needs.js';
import { countsOf, cutTogether, loadInclude } from './load-include.js';
import { envelope } from './output/envelope.js';
import { type Hydration, hydrate } from './output/hydrate.js';
import { includeWriter } from './output/serialise.js';
import type { Include } from './plan/plan.js';
import type { Page } from './plan/plan-page.js';
import type { ReadPlan } from './plan/plan-read.js';
import type { Request } from './request.js';

/** The root decides which records are returned, so its failure is the request's. */
async function loadRoot(include: Include, parents: readonly Row[], request: Request): Promise<(readonly Match[])[][]> {
  return (await loadInclude(include, parents, request)).map((outcomes) => outcomes.map(orThrow));
}

async function totalOf(total: Include, parent: Row, request: Request): Promise<number> {
  const [count = 0] = countsOf(total, await loadInclude(total, [parent], request));
  if (failed(count)) throw count;
  return count;
}

async function readPage(page: Page, parent: Row, plan: ReadPlan, state: Hydration): Promise<Reply> {
  const { records, skip, size } = page;
  const { request } = state;
  // One after the other, so that the total finds what a filter on a remote source fetched.
  const lists = (await loadRoot(records, [parent], request)).map(([list = []]) => list);
  const hasMore = lists.reduce((sum, list) => sum + list.length, 0) > skip + size;
  const shown =
    lists.length === 1
      ? lists.map((list) => list.slice(0, size))
      : cutTogether(records, lists, skip, skip + size).map(orThrow);
  const last = shown.findLast((list) => list.length > 0)?.at(-1);
  const [hydrated, total] = await Promise.all([
    hydrate(
      records,
      shown.map((list) => [list]),
      [],
      state,
    ),
    page.total && totalOf(page.total, parent, request),
  ]);
  const paging = { next: hasMore && last ? page.cursorAfter(last) : null, total };
  return envelope((out) => includeWriter(hydrated, false, out, request.allowance.limits)(0), paging, plan, state);
}

function notFound({ resource }: ReadPlan, id: unknown): AttacheError {
  return new AttacheError('not_found', `"${resource.name}" has no record with the id ${quoted(id)}.`);
}

async function findParent(plan: ReadPlan, id: unknown, request: Request): Promise<Row> {
  const found = await loadRoot(plan.parent as Include, [idRow(plan.resource, id)], request);
  const row = found[0]?.[0]?.[0]?.row;
  if (!row) throw notFound(plan, id);
  return row;
}

/** `given` holds the ids that the action takes or, for `load`, the rows. */
export async function execute(plan: ReadPlan, given: readonly unknown[], request: Request): Promise<Reply> {
  const { action, root, resource } = plan;
  const { limits } = request.allowance;
  const state: Hydration = { request, failures: new Map(), records: 0 };
  if (action === 'lookup' && given.length > limits.pageSize) {
    throw new AttacheError(
      'limit_exceeded',
      `ids: at most ${limits.pageSize} (limits.pageSize). Look them up in several requests.`,
    );
  }
  const parent = plan.parent && (await findParent(plan, given[0], request));
  if ('records' in root) return readPage(root, parent ?? {}, plan, state);

  const byBranch =
    action === 'load'
      ? [given.map((row) => [{ row: row as Row }])]
      : await loadRoot(root, parent ? [parent] : given.map((id) => idRow(resource, id)), request);
  if (action === 'get' && !byBranch[0]?.[0]?.length) throw notFound(plan, given[0]);
  const hydrated = await hydrate(root, byBranch, [], state);

  function writeData(out: JsonBytes): void {
    const write = includeWriter(hydrated, true, out, limits);
    if (action === 'get' || action === 'related') {
      write(0);
      return;
    }
    out.text('[');
    for (let index = 0; index < given.length; index++) {
      out.separate();
      write(index);
    }
    out.text(']');
  }

  return envelope(writeData, {}, plan, state);
}
