import { AttacheError } from '../model/errors.js';
import { sleep } from './abort.js';
import type { RateLimiter } from './rate-limiter.js';

// Half of a request's default deadline.
const LONGEST_WAIT_MS = 5000;
// One mistaken header should not silence a source for days.
const LONGEST_PAUSE_MS = 3_600_000;

/** When a source may next be called: by our rate limit, and by its own `Retry-After`. */
interface Pacer extends RateLimiter {
  pause(milliseconds: number): void;
}

export function createPacer(name: string, limiter?: RateLimiter): Pacer {
  let resumesAt = 0;
  const pauseLeft = (): number => resumesAt - performance.now();

  async function waitForPause(signal: AbortSignal): Promise<void> {
    for (let left = pauseLeft(); left > 0; left = pauseLeft()) {
      if (left > LONGEST_WAIT_MS) {
        const seconds = Math.ceil(left / 1000);
        throw new AttacheError('source_unavailable', `${name} asked not to be called for another ${seconds} seconds.`);
      }
      await sleep(Math.ceil(left), signal);
    }
  }

  return {
    // The rate limit comes after the pause; otherwise every paused call would go at once when it ends.
    async wait(signal) {
      do {
        await waitForPause(signal);
        signal.throwIfAborted();
        await limiter?.wait(signal);
      } while (pauseLeft() > 0);
    },
    pause(milliseconds) {
      resumesAt = Math.max(resumesAt, performance.now() + Math.min(milliseconds, LONGEST_PAUSE_MS));
    },
  };
}
