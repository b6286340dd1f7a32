import { loadEach, type StripeBatch } from './batch.js';
import { PAGE_SIZE } from './client.js';
import { keyOf, type StripeRow } from './object-kinds.js';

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
