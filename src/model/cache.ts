import type { Row, Scalar } from './record.js';
import type { Answer, FetchContext } from './source.js';

/** Milliseconds. */
export interface CachePolicy {
  readonly ttl: number;
  readonly stale: number;
}

/** The entries of one source. */
export interface CacheSpace {
  /** Everything that shapes a record. Only its digest reaches Redis, as with keys and tags. */
  readonly identity: string;
  readonly policy: CachePolicy;
  /** Invalidating any of these drops the entry. */
  tags(key: string, rows: readonly Row[]): readonly string[];
}

/** A load in progress. Several requests may be waiting for it, so it belongs to none of them. */
export interface LoadJob {
  /** Aborts, with an AttacheError as its reason, once nobody waits. */
  readonly signal: AbortSignal;
  /** Counts a call against the request that began the load; throws `calls_exhausted`. */
  spendCall(): void;
  /**
   * Hands over a key's answer as soon as it is known. A key that nobody asked for is welcome, and is cached.
   * `partial` marks a list that ended early because of the limit.
   */
  deliver(key: string, answer: Answer, options?: { readonly partial?: boolean }): void;
}

export interface CacheRead {
  readonly keys: readonly string[];
  /** So many records of each key suffice. */
  readonly limit?: number;
  /** Delivers each of `keys`. If it throws, the keys not yet delivered fail with its error. */
  load(keys: readonly string[], job: LoadJob): Promise<void>;
}

export interface Cache {
  /**
   * One answer for each key, in order; it never rejects. When the context aborts, it gives what it has and the
   * abort's reason for the rest. Without a space nothing is kept or shared.
   */
  read(space: CacheSpace | undefined, read: CacheRead, context: FetchContext): Promise<readonly Answer[]>;
  /** Stores what `load` delivers. Rejects with `cache_unavailable` if Redis did not take it. */
  fill(space: CacheSpace, load: (deliver: LoadJob['deliver']) => Promise<void>): Promise<void>;
  /** Once this resolves, no replica serves an entry with one of these tags. Rejects with `cache_unavailable`. */
  invalidate(tags: readonly string[]): Promise<void>;
  close(): Promise<void>;
}

/** Borne by every cache entry of a family of resources. */
export function familyTag(family: string): string {
  return JSON.stringify([family]);
}

/** Borne by the entry for a lookup such as `{ customer: 'cus_A' }`; for an id, also by each list that holds the record. */
export function lookupTag(family: string, lookup: Readonly<Record<string, Scalar | null>>): string {
  const fields = Object.keys(lookup).sort();
  return JSON.stringify([family, ...fields.flatMap((field) => [field, String(lookup[field])])]);
}
