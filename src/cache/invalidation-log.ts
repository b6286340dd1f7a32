import { createLogCopy, type LogCopy } from './log-copy.js';

/**
 * Invalidation deletes nothing. It appends tags to a log; an entry is stamped with the log's position when its load
 * begins, and is checked against the log when it is read. So a slow load cannot undo an invalidation.
 *
 * Times are those of `performance.now()`.
 */
export interface InvalidationLog {
  readonly copy: LogCopy;
  /** The least time that an invalidation takes, from being recorded to resolving. */
  readonly lease: number;
  /** The copy has every invalidation that resolves before this time. */
  completeUntil(): number;
  /** Whether the copy has every invalidation that had resolved by `time`. It waits only if it must ask. */
  catchUp(time: number): true | Promise<boolean>;
  /** Resolves once no replica can miss them. Rejects with `cache_unavailable`. */
  record(tags: readonly string[]): Promise<void>;
}

/** For a process on its own, whose copy is the log. */
export function createProcessLog(): InvalidationLog {
  const copy = createLogCopy();
  return {
    copy,
    lease: 0,
    completeUntil: () => performance.now(),
    catchUp: () => true,
    async record(tags) {
      const { epoch, sequence } = copy.position;
      const invalidated = tags.map((tag, index) => [tag, sequence + index + 1] as const);
      copy.advance({ epoch, sequence: sequence + tags.length }, invalidated);
    },
  };
}
