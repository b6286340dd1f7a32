import type { CachePolicy } from '../model/cache.js';
import type { Row } from '../model/field.js';
import type { Position } from './log-copy.js';

const ABSENCE_TTL = 30_000;

/** What Redis holds of an entry. */
export interface StoredEntry {
  readonly rows: readonly Row[];
  /** Whether a limit ended the list early. */
  readonly partial: boolean;
  /** By `Date.now()`, as replicas share no other clock. */
  readonly loadedAt: number;
  /** No invalidation up to here touches it. It starts where the log stood when the load began. */
  position: Position;
}

export interface Entry extends StoredEntry {
  readonly key: string;
  /** Digests. */
  readonly tags: readonly string[];
  /** When its last refresh ended, by `performance.now()`; Infinity during one. */
  refreshedAt: number;
}

/** How long an entry may be served at all, stale or not. */
export function lifetime({ rows }: StoredEntry, { ttl, stale }: CachePolicy): number {
  return rows.length === 0 ? Math.min(ttl, ABSENCE_TTL) : ttl + stale;
}

/** What the entry is worth at `now` to a reader for whom `limit` records suffice. */
export function worth(entry: StoredEntry, policy: CachePolicy, limit: number, now: number): 'hit' | 'stale' | 'miss' {
  const age = now - entry.loadedAt;
  if (age >= lifetime(entry, policy) || (entry.partial && entry.rows.length < limit)) return 'miss';
  return age < policy.ttl ? 'hit' : 'stale';
}
