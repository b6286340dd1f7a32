import type { Queue } from '../../../model/queue.js';
import type { Connection, Connector } from './connection.js';
import { isIgnored } from './establish.js';
import { NO_ANSWER, unavailable } from './failures.js';

const SUSPECT_AFTER_MS = 2000;

export interface Watched {
  /** When it was given a connection; infinite while it waits for one. */
  readonly startedAt: number;
  stop(reason: unknown): void;
}

export interface Watchdog {
  /** Tries a login of its own, unless one is under way. */
  isFrozen(): Promise<boolean>;
  /** Notes that a statement has been answered. */
  heard(): void;
  check(jobs: Queue<Watched>): Promise<void>;
  close(): Promise<void>;
}

/** Tells a frozen server from a slow statement: both are silent, but only the first ignores a new login too. */
export function createWatchdog<C extends Connection>(connector: Connector<C>): Watchdog {
  let probe: { readonly connection: C; readonly verdict: Promise<boolean> } | undefined;
  let probedAt = Number.NEGATIVE_INFINITY;
  let answers = 0;

  async function isFrozen(): Promise<boolean> {
    if (!connector.hasServer) return false;
    if (!probe) {
      const connection = connector.create();
      const verdict = isIgnored(connection).finally(() => {
        probe = undefined;
        probedAt = performance.now();
      });
      probe = { connection, verdict };
    }
    return probe.verdict;
  }

  async function check(jobs: Queue<Watched>): Promise<void> {
    const cutoff = performance.now() - SUSPECT_AFTER_MS;
    if (probe || probedAt > cutoff) return;
    if (!jobs.all().some((job) => job.startedAt < cutoff)) return;
    const answersBefore = answers;
    // A server that answers other statements meanwhile is only slow to take logins.
    if (!(await isFrozen().catch(() => false)) || answers > answersBefore) return;
    const error = unavailable(connector.name, NO_ANSWER);
    for (const job of jobs.all()) job.stop(error);
  }

  return { isFrozen, check, heard: () => void answers++, close: async () => probe?.connection.close() };
}
