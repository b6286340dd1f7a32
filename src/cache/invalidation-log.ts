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
  /** Whether the copy has every invalidation that had resolved by `time`. A promise only if Redis must be asked. */
  catchUp(time: number): true | Promise<boolean>;
  /** Resolves once no replica can miss them. Rejects with `cache_unavailable`. */
  record(tags: readonly string[]): Promise<void>;
}

/** The log of a process without Redis, where the copy is all there is. */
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

/** A point in the history of invalidations. Sequences of different epochs say nothing about each other. */
export interface Position {
  readonly epoch: string;
  readonly sequence: number;
}

/** The log remembers so many invalidated tags. An entry not checked since before the oldest is dropped. */
export const LOG_LENGTH = 20_000;

/** What this process knows of the invalidation log. Tags are digests. */
export interface LogCopy {
  /** The same object for as long as nothing is invalidated. */
  readonly position: Position;
  /** The sequence at which one of the tags was last invalidated, or 0. */
  lastInvalidation(tags: readonly string[]): number;
  /** Whether it is certain that none of the tags was invalidated after `since`. */
  unchangedSince(tags: readonly string[], since: Position): boolean;
  /** Moves to `position`, given each tag invalidated on the way and its sequence, oldest first. */
  advance(position: Position, invalidated: Iterable<readonly [string, number]>): void;
}

export function createLogCopy(): LogCopy {
  const sequences = new Map<string, number>();
  const copy = { position: { epoch: '', sequence: 0 }, lastInvalidation, unchangedSince, advance };

  function lastInvalidation(tags: readonly string[]): number {
    return tags.reduce((last, tag) => Math.max(last, sequences.get(tag) ?? 0), 0);
  }

  function unchangedSince(tags: readonly string[], since: Position): boolean {
    const { epoch, sequence } = copy.position;
    if (since.epoch !== epoch || since.sequence < sequence - LOG_LENGTH) return false;
    return lastInvalidation(tags) <= since.sequence;
  }

  function advance(position: Position, invalidated: Iterable<readonly [string, number]>): void {
    if (position.epoch !== copy.position.epoch) sequences.clear();
    else if (position.sequence === copy.position.sequence) return;
    copy.position = position;
    for (const [tag, sequence] of invalidated) {
      // Deleting first keeps the map in order of sequence.
      sequences.delete(tag);
      sequences.set(tag, sequence);
    }
    for (const [tag, sequence] of sequences) {
      if (sequence > position.sequence - LOG_LENGTH) break;
      sequences.delete(tag);
    }
  }

  return copy;
}
