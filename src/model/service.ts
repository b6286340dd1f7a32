import type { Catalog } from './catalog.js';
import type { Claims } from './source.js';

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

type Names = string | readonly string[];

/** What to show of some records. Nothing in it has been checked yet. */
export interface Selection {
  /** Dotted paths, or for each relation `true` or a selection of its own. */
  readonly include?: Names | Readonly<Record<string, boolean | Selection | undefined>>;
  readonly fields?: Names;
  /** Values may be text, as a URL gives them; `in` and `nin` take arrays, and so do `or` and `and`. */
  readonly filter?: Readonly<Record<string, unknown>>;
  readonly sort?: Names;
  readonly limit?: number;
  readonly count?: Names;
}

export interface ReadQuery extends Selection {
  readonly after?: string | null;
  readonly offset?: number;
  readonly total?: boolean;
  readonly strict?: boolean;
  readonly explain?: boolean;
}

export type ReadRequest =
  | { readonly action: 'list' | 'get' | 'lookup' | 'load'; readonly resource: string; readonly query: ReadQuery }
  | { readonly action: 'related'; readonly resource: string; readonly relation: string; readonly query: ReadQuery };

export interface Caller {
  readonly claims?: Claims;
  /** Calls the listener if the caller leaves, and returns the function that stops listening. */
  readonly onLeave?: (listener: () => void) => () => void;
}

export interface Reply {
  /** The envelope, as JSON in UTF-8. */
  readonly json: Buffer;
  /** Milliseconds spent waiting for each kind of source. */
  readonly timings: ReadonlyMap<string, number>;
}

/**
 * A request that has been checked and planned, to be run any number of times. `ids` has one id for `get` and
 * `related`, many for `lookup`, and none for `list`. A composite id is an array. An absent record is `not_found`.
 */
export type PreparedRead = (ids: readonly unknown[], caller: Caller) => Promise<Reply>;
