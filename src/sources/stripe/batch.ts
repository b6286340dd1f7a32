import type { StripeKind } from '../../config/settings.js';
import type { Answer } from '../../model/source.js';
import type { OriginJob } from '../../remote/origin.js';
import { createEndpoint, type Endpoint } from './endpoint.js';
import type { StripeResource, StripeRow } from './kinds.js';
import type { Transport } from './transport.js';

/** One load of keys, all of one field. Each way of finding them answers what it can, and leaves the rest pending. */
export interface Batch {
  readonly resource: StripeResource;
  readonly field: string;
  readonly limit: number;
  /** In the order asked. */
  readonly pending: ReadonlySet<string>;
  /** Those for which Stripe said that it knows no such id. */
  readonly unknown: Set<string>;
  /** For the resource's own kind. */
  readonly endpoint: Endpoint;
  customers(expand: readonly string[]): Endpoint;
  /** Gives whether the key was pending. If it was not, the answer still goes to the cache. */
  answer(key: string, answer: Answer, partial?: boolean): boolean;
  /** Caches listed objects under their own ids. */
  keep(rows: readonly StripeRow[]): void;
}

export function createBatch(
  send: Transport,
  resource: StripeResource,
  job: OriginJob,
  field: string,
  keys: readonly string[],
): Batch {
  const pending = new Set(keys);
  const endpointFor = (kind: StripeKind, expand: readonly string[]): Endpoint =>
    createEndpoint(send, job, kind, expand);
  return {
    resource,
    field,
    limit: Math.max(1, job.limit ?? Infinity),
    pending,
    unknown: new Set(),
    endpoint: endpointFor(resource.kind, resource.expand),
    customers: (expand) => endpointFor('customers', expand),
    answer(key, answer, partial = false) {
      job.deliver({ [field]: key }, answer, { partial });
      return pending.delete(key);
    },
    keep(rows) {
      for (const row of rows) job.deliver({ id: row.id }, [row]);
    },
  };
}
