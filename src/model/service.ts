import type { PreparedRead, ReadRequest } from './reader.js';
import type { Catalog } from './resource.js';

export interface Readiness {
  readonly ready: boolean;
  /** By a name that is safe to show, such as `database` or `redis`. */
  readonly parts: Readonly<Record<string, 'up' | 'down'>>;
}

/** What the HTTP routes, the library and the commands all stand on. Failures are AttacheErrors. */
export interface Service {
  /** As it stands now. */
  readonly catalog: Catalog;
  /** Refuses a bad request, before any I/O. The result stays valid when the catalog changes. */
  prepare(request: ReadRequest): PreparedRead;
  /** Drops what is cached of one record or, without an id, of the whole resource. */
  invalidate(resource: string, id?: unknown): Promise<void>;
  /** Checks a Stripe event's signature and invalidates what it names. Unset without a `webhookSecret`. */
  readonly stripeWebhook?: (body: Buffer, signature: string | undefined) => Promise<void>;
  /** Ready when every database answers; Redis is reported, but never needed. */
  readiness(): Promise<Readiness>;
  close(): Promise<void>;
}
