import type { Queue } from '../../../model/queue.js';
import type { Checkout, Connection, Connector } from './connection.js';
import { isIgnored } from './establish.js';
import { NO_ANSWER, unavailable } from './failures.js';

const SUSPECT_AFTER_MS = 2000;

export interface Watchdog {
  /** Tries a login of its own, unless one is under way. */
  isFrozen(): Promise<boolean>;
  noteAnswer(): void;
  /** Fails every checkout, if one has run for long and the server is frozen. */
  check(checkouts: Queue<Checkout>): Promise<void>;
  close(): Promise<void>;
}

/** Tells a frozen server from a slow statement: both are silent, but only the first ignores a new login too. */
export function createWatchdog<C extends Connection>(connector: Connector<C>): Watchdog {
  let probe: { readonly connection: C; readonly ignored: Promise<boolean> } | undefined;
  let probedAt = Number.NEGATIVE_INFINITY;
  let answers = 0;

  async function isFrozen(): Promise<boolean> {
    if (!connector.hasServer) return false;
    if (!probe) {
      const connection = connector.create();
      const ignored = isIgnored(connection).finally(() => {
        probe = undefined;
        probedAt = performance.now();
      });
      probe = { connection, ignored };
    }
    return probe.ignored;
  }

  async function check(checkouts: Queue<Checkout>): Promise<void> {
    const cutoff = performance.now() - SUSPECT_AFTER_MS;
    if (probe || probedAt > cutoff) return;
    if (!checkouts.all().some((checkout) => checkout.startedAt < cutoff)) return;
    const answersBefore = answers;
    // A server that answers other statements meanwhile is only slow to take logins.
    if (!(await isFrozen().catch(() => false)) || answers > answersBefore) return;
    const error = unavailable(connector.name, NO_ANSWER);
    for (const checkout of checkouts.all()) checkout.stop(error);
  }

  return { isFrozen, check, noteAnswer: () => void answers++, close: async () => probe?.connection.close() };
}
