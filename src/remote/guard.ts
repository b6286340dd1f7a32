import { setMaxListeners } from 'node:events';
import { BulkheadRejectedError, bulkhead, ExponentialBackoff, halfJitterGenerator } from 'cockatiel';
import { sleep, withChildController } from '../model/abort.js';
import type { LoadJob } from '../model/cache.js';
import { AttacheError, toAttacheError } from '../model/errors.js';
import type { Logger, Monitor } from '../model/logger.js';
import { createBreaker } from './breaker.js';
import { CallFailure } from './call-failure.js';
import { createPacer, type RateLimiter } from './rate-limiter.js';

const QUEUE_LENGTH = 2000;
// If one attempt in five fails, a page of 100 calls is then incomplete once in 20,000 times.
const DEFAULT_RETRIES = 8;
const TIMEOUTS_PER_CALL = 2;
// So that the retries of one record that always fails cannot open the breaker.
const COUNTED_FAILURES_PER_CALL = 3;
// All the retries of a call sleep for about two seconds together.
const BACKOFF = new ExponentialBackoff({ generator: halfJitterGenerator, initialDelay: 50, maxDelay: 400 });

export interface GuardOptions {
  /** Names the source in errors, logs and metrics. */
  readonly name: string;
  /** Milliseconds for one attempt. */
  readonly timeout: number;
  readonly limiter?: RateLimiter;
  readonly concurrency?: number;
  readonly retries?: number;
  readonly logger: Logger;
  readonly monitor: Monitor;
}

type Attempt<T> = (signal: AbortSignal) => Promise<T>;
/** What the breaker's listener needs to know of a call under way. */
type CallState = { onFirstAttempt: boolean };

/** The rate limit, timeout, retries and circuit breaker around one remote source, shared by all requests. */
export interface Guard {
  /**
   * Does what `OriginJob.call` promises. It spends one call however many attempts that takes, so that whether a
   * request fits its allowance does not depend on luck.
   */
  call<T>(attempt: Attempt<T>, job: Pick<LoadJob, 'signal' | 'spendCall'>): Promise<T>;
}

export function createGuard(options: GuardOptions): Guard {
  const { name, timeout, concurrency = 20, retries = DEFAULT_RETRIES, logger, monitor } = options;
  const concurrencyLimit = bulkhead(concurrency, QUEUE_LENGTH);
  const pacer = createPacer(name, options.limiter);
  const breaker = createBreaker(name, logger, monitor);
  const timedOut = new CallFailure(`No answer came within ${timeout} ms.`, { kind: 'unavailable' });

  function withTimeout<T>(attempt: Attempt<T>, signal: AbortSignal): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    return withChildController(signal, async (controller) => {
      timer = setTimeout(() => controller.abort(timedOut), timeout);
      return attempt(controller.signal);
    }).finally(() => clearTimeout(timer));
  }

  async function withRetries<T>(attempt: Attempt<T>, signal: AbortSignal, state: CallState): Promise<T> {
    let timeouts = 0;
    for (let attempts = 1, backoff = BACKOFF.next(); ; attempts++, backoff = backoff.next(undefined)) {
      await pacer.wait(signal);
      signal.throwIfAborted();
      state.onFirstAttempt = attempts === 1;
      try {
        const result = await withTimeout(attempt, signal);
        monitor.call(name, 'ok');
        breaker.succeeded();
        return result;
      } catch (error) {
        monitor.call(name, error instanceof CallFailure ? error.code : toAttacheError(error).code);
        if (!(error instanceof CallFailure)) throw error;
        const { kind, retryAfterMs, logged } = error.details;
        if (retryAfterMs) pacer.pause(retryAfterMs);
        if (attempts <= COUNTED_FAILURES_PER_CALL) breaker.failed(error);
        if (error === timedOut) timeouts++;
        if (kind !== 'unavailable' || attempts > retries || timeouts === TIMEOUTS_PER_CALL) {
          logger.warn({ source: name, attempts, reason: error.message, ...logged }, 'A call to a source failed');
          throw new AttacheError(error.code, `${name}: ${error.message}`);
        }
      }
      state.onFirstAttempt = false;
      breaker.throwIfOpen();
      await sleep(backoff.duration, signal);
    }
  }

  /** When the breaker opens, the call ends wherever it is. Only a first attempt under way is left to finish. */
  function untilBreakerOpens<T>(attempt: Attempt<T>, controller: AbortController): Promise<T> {
    const state = { onFirstAttempt: false };
    const stopListening = breaker.onOpen((error) => {
      if (!state.onFirstAttempt) controller.abort(error);
    });
    // The bulkhead is not given the signal: an aborted entry would stall the queue behind it.
    return concurrencyLimit.execute(() => withRetries(attempt, controller.signal, state)).finally(stopListening);
  }

  return {
    async call(attempt, job) {
      // Every call of a batch listens to the one signal.
      setMaxListeners(0, job.signal);
      try {
        await breaker.admit(job.signal);
        return await withChildController(job.signal, (controller) => {
          job.spendCall();
          return untilBreakerOpens(attempt, controller);
        });
      } catch (error) {
        if (error instanceof BulkheadRejectedError) {
          throw new AttacheError('overloaded', `Too many calls are waiting for ${name}; try again shortly.`);
        }
        if (!(error instanceof AttacheError)) logger.error({ source: name, err: error }, 'A call failed unexpectedly');
        throw toAttacheError(error);
      }
    },
  };
}
