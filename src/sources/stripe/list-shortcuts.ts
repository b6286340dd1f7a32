import { AttacheError, type ErrorCode } from '../../model/errors.js';
import type { StripeBatch } from './batch.js';
import { toPage } from './client.js';
import { listAccount, type ShouldContinue } from './lists.js';
import type { StripeResource } from './object-kinds.js';
import { pageOutward } from './page-outward.js';

/** The account is listed for at most one page in this many keys, which bounds what a large account wastes. */
const KEYS_PER_PAGE = 10;
/** Pages come one after another, and must leave the request time for a call for each key. */
const MOST_LISTING_MS = 3000;
const COOLDOWN_MS = 10 * 60_000;
/**
 * How long a shortcut is skipped after an error. An outage is not the shortcut's fault. A request that hit one of its
 * limits skips it briefly, so that a retry gets further.
 */
const COOLDOWN_MS_AFTER: Partial<Record<ErrorCode, number>> = {
  source_unavailable: 0,
  overloaded: 0,
  timeout: 30_000,
  calls_exhausted: 30_000,
  bytes_exhausted: 30_000,
};

/** Answers what it can of a batch of lists more cheaply than by a call for each key, and always as that call would. */
export function createListShortcut({ kind, params, expand }: StripeResource): (batch: StripeBatch) => Promise<void> {
  const { limit: _pageSize, ...filters } = params;
  const isEmbedded = kind === 'subscriptions' && Object.keys(filters).length === 0 && expand.length === 0;
  // Each answers many keys in few calls where it can, and returns false if it saves no calls on this account.
  const shortcut = isEmbedded ? fromCustomerPages : fromAccountList;
  let failed = { keys: 0, until: 0 };

  return async (batch) => {
    const keys = batch.pending.size;
    // What did not work is left alone for a while, unless a far larger batch gives it more room.
    if (Date.now() < failed.until && keys < failed.keys * 2) return;
    try {
      if (!(await shortcut(batch))) failed = { keys, until: Date.now() + COOLDOWN_MS };
    } catch (error) {
      if (!(error instanceof AttacheError)) throw error;
      failed = { keys, until: Date.now() + (COOLDOWN_MS_AFTER[error.code] ?? COOLDOWN_MS) };
    }
  };
}

/** A customer can embed the subscriptions that are not canceled, which are those that a plain list gives. */
async function fromCustomerPages(batch: StripeBatch): Promise<boolean> {
  await pageOutward({
    client: batch.customers(['subscriptions']),
    pending: batch.pending,
    onRow(customer) {
      const embedded = toPage('subscriptions', customer.subscriptions);
      if (!embedded || embedded.hasMore) return false;
      batch.cacheById(embedded.rows);
      const newestFirst = embedded.rows.toSorted((a, b) => Number(b.created) - Number(a.created));
      return batch.answer(customer.id, newestFirst);
    },
  });
  return true;
}

async function fromAccountList(batch: StripeBatch): Promise<boolean> {
  const keys = [...batch.pending];
  const mostPages = Math.floor(keys.length / KEYS_PER_PAGE);
  if (mostPages === 0) return true;
  const deadline = Date.now() + MOST_LISTING_MS;
  const hasEnough = (rows: readonly unknown[] = []): boolean => rows.length >= batch.limit;
  const shouldContinue: ShouldContinue = (pagesRead, soFar) =>
    pagesRead < mostPages && Date.now() < deadline && !keys.every((key) => hasEnough(soFar.get(key)));
  const { groups, complete } = await listAccount(batch, shouldContinue);

  const isAnswered = (key: string): boolean => complete || hasEnough(groups.get(key));
  const pending = new Set(keys.filter(isAnswered));
  const settle = (key: string): boolean => {
    if (isAnswered(key)) batch.answer(key, groups.get(key) ?? [], !complete);
    return pending.delete(key);
  };
  const savedCalls = pending.size > mostPages;
  if (batch.field === 'email') {
    for (const email of new Set([...pending, ...groups.keys()])) settle(email);
  } else {
    // Only a customer seen in a list is known to be neither deleted nor on a test clock.
    await pageOutward({ client: batch.customers([]), pending, onRow: (customer) => settle(customer.id) });
  }
  return savedCalls;
}
