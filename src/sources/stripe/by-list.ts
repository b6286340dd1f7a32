import type { Batch } from './batch.js';
import { PAGE_SIZE } from './endpoint.js';
import type { FailureFacts } from './failures.js';
import { keyOf, type StripeRow } from './kinds.js';
import { loadEach } from './load-each.js';

/** Lists the objects of each pending customer, or the customers of each pending email, by calls of its own. */
export function listEach(batch: Batch): Promise<void> {
  return loadEach(batch, (key) => listOne(batch, key));
}

function isMissing(what: string): (facts: FailureFacts) => boolean {
  return ({ code, param = what }) => code === 'resource_missing' && param === what;
}

async function listOne(batch: Batch, key: string, mayRestart = true): Promise<void> {
  const { resource, field, endpoint, limit } = batch;
  const pageSize = Number(resource.params.limit ?? PAGE_SIZE);
  const rows: StripeRow[] = [];
  let cursor: string | undefined;
  do {
    const page = await endpoint.list(
      { ...resource.params, [field]: key, limit: Math.min(pageSize, limit - rows.length), starting_after: cursor },
      cursor === undefined ? isMissing(field) : (facts) => mayRestart && facts.code === 'resource_missing',
    );
    // The cursor or the customer was deleted between two pages.
    if (!page && cursor !== undefined) return listOne(batch, key, false);
    if (!page) {
      batch.unknown.add(key);
      break;
    }
    batch.keep(page.rows);
    // Should Stripe read a key more loosely than it was written, nobody gets another's objects by it.
    rows.push(...page.rows.filter((row) => row[field] === undefined || keyOf(row[field]) === key));
    cursor = page.hasMore ? page.rows.at(-1)?.id : undefined;
  } while (cursor !== undefined && rows.length < limit);
  batch.answer(key, rows, cursor !== undefined);
}
