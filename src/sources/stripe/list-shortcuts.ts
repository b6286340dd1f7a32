import { AttacheError, type ErrorCode } from '../../model/errors.js';
import { listAccount } from './account-list.js';
import type { Batch } from './batch.js';
import { toPage } from './endpoint.js';
import type { StripeResource } from './kinds.js';
import { pageOutward } from './page-outward.js';

/** The account is listed for at most one page in this many keys, which bounds what a large account wastes. */
const KEYS_PER_PAGE = 10;
/** Pages come one after another, and must leave the request time for a call for each key. */
const MOST_LISTING_MS = 3000;
const REST_MS = 10 * 60_000;
/** An outage says nothing of a shortcut. A request that ran out says little, but asking again must get further. */
const REST_MS_AFTER: Partial<Record<ErrorCode, number>> = {
  source_unavailable: 0,
  overloaded: 0,
  timeout: 30_000,
  calls_exhausted: 30_000,
  bytes_exhausted: 30_000,
};

/** Answers many keys in few calls where it can. Gives false if it does not pay on this account. */
type Shortcut = (batch: Batch) => Promise<boolean>;

/** Answers what it can of a batch of lists more cheaply than by a call for each key, and always as that call would. */
export function createListShortcut({ kind, params, expand }: StripeResource): (batch: Batch) => Promise<void> {
  const { limit: _pageSize, ...filters } = params;
  const isEmbedded = kind === 'subscriptions' && Object.keys(filters).length === 0 && expand.length === 0;
  const shortcut: Shortcut = isEmbedded ? fromCustomerPages : fromAccountList;
  let failed = { keys: 0, until: 0 };

  return async (batch) => {
    const keys = batch.pending.size;
    // What did not work is left alone for a while, unless a far larger batch gives it more room.
    if (Date.now() < failed.until && keys < failed.keys * 2) return;
    try {
      if (!(await shortcut(batch))) failed = { keys, until: Date.now() + REST_MS };
    } catch (error) {
      if (!(error instanceof AttacheError)) throw error;
      failed = { keys, until: Date.now() + (REST_MS_AFTER[error.code] ?? REST_MS) };
    }
  };
}

/** A customer can embed the subscriptions that are not canceled, which are those that a plain list gives. */
async function fromCustomerPages(batch: Batch): Promise<boolean> {
  await pageOutward({
    endpoint: batch.customers(['subscriptions']),
    wanted: batch.pending,
    take(customer) {
      const embedded = toPage('subscriptions', customer.subscriptions);
      if (!embedded || embedded.hasMore) return false;
      batch.keep(embedded.rows);
      const newestFirst = embedded.rows.toSorted((a, b) => Number(b.created) - Number(a.created));
      return batch.answer(customer.id, newestFirst);
    },
  });
  return true;
}

async function fromAccountList(batch: Batch): Promise<boolean> {
  const keys = [...batch.pending];
  const mostPages = Math.floor(keys.length / KEYS_PER_PAGE);
  if (mostPages === 0) return true;
  const deadline = Date.now() + MOST_LISTING_MS;
  const hasEnough = (rows: readonly unknown[] = []): boolean => rows.length >= batch.limit;
  const { groups, complete } = await listAccount(batch, {
    goOn: (pagesRead, soFar) =>
      pagesRead < mostPages && Date.now() < deadline && !keys.every((key) => hasEnough(soFar.get(key))),
  });

  const isAnswered = (key: string): boolean => complete || hasEnough(groups.get(key));
  const wanted = new Set(keys.filter(isAnswered));
  const settle = (key: string): boolean => {
    if (isAnswered(key)) batch.answer(key, groups.get(key) ?? [], !complete);
    return wanted.delete(key);
  };
  const paid = wanted.size > mostPages;
  if (batch.field === 'email') {
    for (const email of new Set([...wanted, ...groups.keys()])) settle(email);
  } else {
    // Only a customer seen in a list is known to be neither deleted nor on a test clock.
    await pageOutward({ endpoint: batch.customers([]), wanted, take: (customer) => settle(customer.id) });
  }
  return paid;
}
