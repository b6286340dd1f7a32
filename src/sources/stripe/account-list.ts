import { ensure } from '../../model/memo.js';
import type { Batch } from './batch.js';
import { PAGE_SIZE } from './endpoint.js';
import { keyOf, type StripeRow } from './kinds.js';

/** The newest objects of the whole account, by customer or email. */
interface AccountList {
  readonly groups: ReadonlyMap<string, readonly StripeRow[]>;
  /** Whether the groups hold all that the account lists. */
  readonly complete: boolean;
}

interface Bounds {
  goOn(pagesRead: number, groups: AccountList['groups']): boolean;
  readonly mostGrouped?: number;
}

/**
 * Lists the account from the top while `goOn` allows another page, and groups up to `mostGrouped` objects.
 *
 * A group is what a call for its email would give. For a customer that holds only if the customer is listed too:
 * the objects of one on a test clock are left out here, and those of a deleted one are here but may be refused there.
 */
export async function listAccount(batch: Batch, { goOn, mostGrouped = Infinity }: Bounds): Promise<AccountList> {
  const groups = new Map<string, StripeRow[]>();
  let pagesRead = 0;
  let seen = 0;
  for await (const page of batch.endpoint.pages({ ...batch.resource.params, limit: PAGE_SIZE })) {
    batch.keep(page.rows);
    seen += page.rows.length;
    for (const row of seen <= mostGrouped ? page.rows : []) {
      const key = keyOf(row[batch.field]);
      if (key !== undefined) ensure(groups, key, () => []).push(row);
    }
    if (page.hasMore && !goOn(++pagesRead, groups)) return { groups, complete: false };
  }
  return { groups, complete: seen <= mostGrouped };
}
