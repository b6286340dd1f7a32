import { AttacheError } from '../../model/errors.js';
import type { Batch } from './batch.js';
import { isBadRequest, PAGE_SIZE } from './endpoint.js';
import { KINDS, type StripeRow } from './kinds.js';
import { loadEach } from './load-each.js';
import { pageOutward } from './page-outward.js';

/** In a path, these would lead to another route. */
const NOT_A_SEGMENT = /^search$|(^|\/)\.\.?(\/|$)/;

/** Finds what it can by lists, and retrieves the rest: lists leave objects out, so only a retrieve proves absence. */
export async function loadById(batch: Batch): Promise<void> {
  try {
    await findInLists(batch);
  } catch (error) {
    // A key that may not list may not retrieve either. After other failures, each id gets its own chance.
    if (!(error instanceof AttacheError) || error.code === 'source_refused') throw error;
  }
  await retrieveEach(batch);
}

export function retrieveEach(batch: Batch): Promise<void> {
  return loadEach(batch, (id) => retrieveOne(batch, id));
}

async function retrieveOne(batch: Batch, id: string): Promise<void> {
  const row = await retrieve(batch, id);
  if (!row) batch.unknown.add(id);
  batch.answer(id, row && !row.deleted ? [row] : []);
}

async function findInLists(batch: Batch): Promise<void> {
  const { resource, endpoint, pending } = batch;
  const take = (row: StripeRow): boolean => batch.answer(row.id, [row]);
  if (resource.kind !== 'products') {
    const settleAlone = (id: string): Promise<void> => retrieveOne(batch, id);
    return pageOutward({ endpoint, params: KINDS[resource.kind].widest, wanted: pending, take, settleAlone });
  }
  for (const ids = [...pending]; ids.length > 1; ) {
    const page = await endpoint.list({ ids: ids.splice(0, PAGE_SIZE) }, isBadRequest);
    page?.rows.forEach(take);
  }
}

async function retrieve({ resource, endpoint }: Batch, id: string): Promise<StripeRow | undefined> {
  if (!NOT_A_SEGMENT.test(id)) return endpoint.retrieve(id);
  // Only a product can have such an id, since its owner may choose it.
  if (resource.kind !== 'products') return undefined;
  return (await endpoint.list({ ids: [id] }))?.rows.find((row) => row.id === id);
}
