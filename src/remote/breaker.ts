import { sleep } from '../model/abort.js';
import { AttacheError } from '../model/errors.js';
import type { Logger, Monitor } from '../model/logger.js';
import type { CallFailure } from './call-failure.js';

// Failures come back sooner than successes, so a lower count could be reached by one unlucky burst.
const FAILURES_TO_OPEN = 15;
const TRIAL_EVERY_MS = 2000;
// The rest of a page waits this long on the trial call, so that the first page after an outage is whole.
const TRIAL_GRACE_MS = 1000;
const POLL_MS = 20;

interface Outage {
  readonly error: AttacheError;
  nextTrialAt: number;
  /** Set while a trial is under way. */
  graceEndsAt?: number;
}

interface Breaker {
  /** Resolves when a new call may go ahead: always while closed, and as a trial now and then while open. */
  admit(signal: AbortSignal): Promise<void>;
  throwIfOpen(): void;
  /** Returns the function that stops listening. */
  onOpen(listener: (error: AttacheError) => void): () => void;
  succeeded(): void;
  failed(failure: CallFailure): void;
}

/**
 * Cockatiel's breaker is not used: it closes when the caller of a trial call leaves, and it blocks every other call
 * for as long as a trial hangs.
 */
export function createBreaker(name: string, logger: Logger, monitor: Monitor): Breaker {
  const listeners = new Set<(error: AttacheError) => void>();
  let failures = 0;
  let outage: Outage | undefined;
  monitor.breaker(name, 'closed');

  function open(last: CallFailure): void {
    const message = `${name} keeps failing, so calls to it are held back for a moment. The last failure: ${last.message}`;
    const error = new AttacheError('source_unavailable', message);
    outage = { error, nextTrialAt: performance.now() + TRIAL_EVERY_MS };
    monitor.breaker(name, 'open');
    logger.error({ source: name, reason: last.message, ...last.details.logged }, 'The circuit breaker opened');
    for (const listener of listeners) listener(error);
  }

  function close(): void {
    failures = 0;
    if (!outage) return;
    outage = undefined;
    monitor.breaker(name, 'closed');
    logger.info({ source: name }, 'The circuit breaker closed');
  }

  return {
    async admit(signal) {
      while (outage) {
        const now = performance.now();
        if (now >= outage.nextTrialAt) {
          outage.nextTrialAt = now + TRIAL_EVERY_MS;
          outage.graceEndsAt = now + TRIAL_GRACE_MS;
          monitor.breaker(name, 'half_open');
          return;
        }
        if (now >= (outage.graceEndsAt ?? 0)) throw outage.error;
        await sleep(POLL_MS, signal);
      }
    },
    throwIfOpen() {
      if (outage) throw outage.error;
    },
    onOpen(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    succeeded: close,
    failed(failure) {
      const sourceIsUp = failure.details.throttled || failure.details.kind === 'refused';
      if (sourceIsUp) {
        if (outage) close();
      } else if (!outage) {
        failures++;
        if (failures >= FAILURES_TO_OPEN) open(failure);
      } else if (outage.graceEndsAt !== undefined) {
        outage.graceEndsAt = undefined;
        monitor.breaker(name, 'open');
      }
    },
  };
}
