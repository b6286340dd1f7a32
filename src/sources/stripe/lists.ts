import { AttacheError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import { loadEach, type StripeBatch } from './batch.js';
import { PAGE_SIZE } from './client.js';
import { keyOf, type StripeRow } from './object-kinds.js';

/** The newest objects of the whole account, by customer or email. */
interface AccountList {
  readonly groups: ReadonlyMap<string, readonly StripeRow[]>;
  /** Whether the groups hold all that the account lists. */
  readonly complete: boolean;
}

export type ShouldContinue = (pagesRead: number, groups: AccountList['groups']) => boolean;

/**
 * Lists the account, newest first, for as long as `shouldContinue` says, and groups up to `mostGrouped` objects.
 *
 * An email's group is what a call for that email would give. A customer's group is too, but only if that customer is
 * itself listed: this list omits the objects of a customer on a test clock, and has those of a deleted customer, for
 * whom a call may be refused.
 */
export async function listAccount(
  batch: StripeBatch,
  shouldContinue: ShouldContinue,
  mostGrouped = Infinity,
): Promise<AccountList> {
  const groups = new Map<string, StripeRow[]>();
  let pagesRead = 0;
  let seen = 0;
  for await (const page of batch.client.pages({ ...batch.resource.params, limit: PAGE_SIZE })) {
    batch.cacheById(page.rows);
    seen += page.rows.length;
    for (const row of seen <= mostGrouped ? page.rows : []) {
      const key = keyOf(row[batch.field]);
      if (key !== undefined) ensure(groups, key, () => []).push(row);
    }
    pagesRead++;
    if (page.hasMore && !shouldContinue(pagesRead, groups)) return { groups, complete: false };
  }
  return { groups, complete: seen <= mostGrouped };
}

/** No customer's list is complete before the last page, so all objects wait in memory until then. */
const MOST_GROUPED = 50_000;

/** Delivers every listed object by its id and, if the batch is by customer, each listed customer's list. */
export async function loadAll(batch: StripeBatch, logger: Logger): Promise<void> {
  const byCustomer = batch.field === 'customer';
  const { groups, complete } = await listAccount(batch, () => true, byCustomer ? MOST_GROUPED : 0);
  if (!byCustomer) return;
  const skip = (reason: string): void =>
    logger.warn({ resource: batch.resource.name, reason }, 'Objects were cached by id, but not by customer');
  if (!complete) return skip(`The account has more than ${MOST_GROUPED} of them.`);
  try {
    for await (const page of batch.customers([]).pages({})) {
      for (const { id } of page.rows) batch.answer(id, groups.get(id) ?? []);
    }
  } catch (error) {
    if (!(error instanceof AttacheError) || error.code !== 'source_refused') throw error;
    skip('The API key may not list customers.');
  }
}

/** Lists the objects of each pending customer, or the customers of each pending email, by calls of its own. */
export function listEach(batch: StripeBatch): Promise<void> {
  return loadEach(batch, (key) => listOne(batch, key));
}

async function listOne(batch: StripeBatch, key: string, mayRestart = true): Promise<void> {
  const { resource, field, client, limit } = batch;
  const pageSize = Number(resource.params.limit ?? PAGE_SIZE);
  const rows: StripeRow[] = [];
  let cursor: string | undefined;
  do {
    const page = await client.list(
      { ...resource.params, [field]: key, limit: Math.min(pageSize, limit - rows.length), starting_after: cursor },
      ({ code, param = field }) => code === 'resource_missing' && (cursor === undefined ? param === field : mayRestart),
    );
    // The cursor or the customer was deleted between two pages.
    if (!page && cursor !== undefined) return listOne(batch, key, false);
    if (!page) {
      batch.unknown.add(key);
      break;
    }
    batch.cacheById(page.rows);
    // In case Stripe matches a key loosely, drop other keys' objects: nobody may get someone else's.
    rows.push(...page.rows.filter((row) => row[field] === undefined || keyOf(row[field]) === key));
    cursor = page.hasMore ? page.rows.at(-1)?.id : undefined;
  } while (cursor !== undefined && rows.length < limit);
  batch.answer(key, rows, cursor !== undefined);
}
