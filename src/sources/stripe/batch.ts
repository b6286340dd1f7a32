import { toAttacheError } from '../../model/errors.js';
import type { Answer } from '../../model/source.js';
import type { OriginJob } from '../../remote/origin.js';
import { createKindClient, type KindClient } from './client.js';
import type { StripeResource, StripeRow } from './object-kinds.js';
import type { Transport } from './transport.js';

/** One load of keys, all of one field. Each way of finding them answers what it can, and leaves the rest pending. */
export interface StripeBatch {
  readonly resource: StripeResource;
  readonly field: string;
  readonly limit: number;
  /** In the order asked. */
  readonly pending: ReadonlySet<string>;
  /** Those for which Stripe said that it knows no such id. */
  readonly unknown: Set<string>;
  /** For the resource's own kind. */
  readonly client: KindClient;
  customers(expand: readonly string[]): KindClient;
  /** Returns whether the key was pending. If it was not, the answer still goes to the cache. */
  answer(key: string, answer: Answer, partial?: boolean): boolean;
  /** Caches listed objects under their own ids. */
  cacheById(rows: readonly StripeRow[]): void;
}

export function createBatch(
  send: Transport,
  resource: StripeResource,
  job: OriginJob,
  field: string,
  keys: readonly string[],
): StripeBatch {
  const pending = new Set(keys);
  return {
    resource,
    field,
    limit: Math.max(1, job.limit ?? Infinity),
    pending,
    unknown: new Set(),
    client: createKindClient(send, job, resource.kind, resource.expand),
    customers: (expand) => createKindClient(send, job, 'customers', expand),
    answer(key, answer, partial = false) {
      job.deliver({ [field]: key }, answer, { partial });
      return pending.delete(key);
    },
    cacheById(rows) {
      for (const row of rows) job.deliver({ id: row.id }, [row]);
    },
  };
}

const MOST_AT_ONCE = 16;

/**
 * Runs `load` for each pending key, several at once; a failure is that key's answer. Each consecutive failure lowers
 * the concurrency by one. So if every call fails, only the first round is made, and the other keys get its error.
 */
export function loadEach(batch: StripeBatch, load: (key: string) => Promise<void>): Promise<void> {
  const waiting = [...batch.pending].reverse();
  let running = 0;
  let failuresInARow = 0;
  let lastError: unknown;

  async function run(key: string): Promise<void> {
    running++;
    try {
      await load(key);
      failuresInARow = 0;
    } catch (error) {
      failuresInARow++;
      lastError = error;
      batch.answer(key, toAttacheError(error));
    }
    running--;
    await startMore();
  }

  async function startMore(): Promise<void> {
    const started: Promise<void>[] = [];
    while (waiting.length > 0 && running + failuresInARow < MOST_AT_ONCE) started.push(run(waiting.pop() as string));
    await Promise.all(started);
  }

  return startMore().then(() => {
    for (const key of waiting) batch.answer(key, toAttacheError(lastError));
  });
}
