import type { CachePolicy } from '../model/cache.js';
import type { Row } from '../model/record.js';
import type { Position } from './invalidation-log.js';

const ABSENCE_TTL = 30_000;

/** What Redis holds of an entry. */
export interface StoredEntry {
  readonly rows: readonly Row[];
  /** Whether a limit ended the list early. */
  readonly partial: boolean;
  /** By `Date.now()`, as replicas share no other clock. */
  readonly loadedAt: number;
  /** The entry is known to be valid up to this position in the log. At first, that is where its load began. */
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

export type Freshness = 'hit' | 'stale' | 'miss';

/** How the entry counts at `now`, for a reader that needs at most `limit` records. */
export function freshness(entry: StoredEntry, policy: CachePolicy, limit: number, now: number): Freshness {
  const age = now - entry.loadedAt;
  if (age >= lifetime(entry, policy) || (entry.partial && entry.rows.length < limit)) return 'miss';
  return age < policy.ttl ? 'hit' : 'stale';
}
