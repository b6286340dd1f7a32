import { AttacheError } from '../../model/errors.js';
import { loadEach, type StripeBatch } from './batch.js';
import { isBadRequest, PAGE_SIZE } from './client.js';
import { KINDS, type StripeRow } from './object-kinds.js';
import { pageOutward } from './page-outward.js';

/** In a path, these would lead to another of Stripe's endpoints. */
const NOT_A_SEGMENT = /^search$|(^|\/)\.\.?(\/|$)/;

/** Finds what it can by lists, and retrieves the rest: lists leave objects out, so only a retrieve proves absence. */
export async function loadById(batch: StripeBatch, listable: boolean): Promise<void> {
  try {
    if (listable) await findInLists(batch);
  } catch (error) {
    // An API key that may not list may not retrieve either. After other failures, each id gets its own chance.
    if (!(error instanceof AttacheError) || error.code === 'source_refused') throw error;
  }
  await loadEach(batch, (id) => retrieveOne(batch, id));
}

async function retrieveOne(batch: StripeBatch, id: string): Promise<void> {
  const row = await retrieve(batch, id);
  if (!row) batch.unknown.add(id);
  batch.answer(id, row && !row.deleted ? [row] : []);
}

async function findInLists(batch: StripeBatch): Promise<void> {
  const { resource, client, pending } = batch;
  const onRow = (row: StripeRow): boolean => batch.answer(row.id, [row]);
  if (resource.kind !== 'products') {
    const answerAlone = (id: string): Promise<void> => retrieveOne(batch, id);
    return pageOutward({ client, params: KINDS[resource.kind].widest, pending, onRow, answerAlone });
  }
  for (const ids = [...pending]; ids.length > 1; ) {
    const page = await client.list({ ids: ids.splice(0, PAGE_SIZE) }, isBadRequest);
    page?.rows.forEach(onRow);
  }
}

async function retrieve({ resource, client }: StripeBatch, id: string): Promise<StripeRow | undefined> {
  if (!NOT_A_SEGMENT.test(id)) return client.retrieve(id);
  // Only a product can have such an id, since its owner may choose it.
  if (resource.kind !== 'products') return undefined;
  return (await client.list({ ids: [id] }))?.rows.find((row) => row.id === id);
}
