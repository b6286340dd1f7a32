import { AttacheError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import { listAccount } from './account-list.js';
import type { Batch } from './batch.js';

/** No customer's list is complete before the last page, so all objects wait in memory until then. */
const MOST_GROUPED = 50_000;

/** Delivers every listed object by its id and, if the batch is by customer, each listed customer's list. */
export async function loadAll(batch: Batch, logger: Logger): Promise<void> {
  const byCustomer = batch.field === 'customer';
  const { groups, complete } = await listAccount(batch, {
    goOn: () => true,
    mostGrouped: byCustomer ? MOST_GROUPED : 0,
  });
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
