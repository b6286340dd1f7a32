import type { RedisConnection } from '../cache/connect-redis.js';
import { digest } from '../cache/digest.js';
import { onAbort, sleep } from '../model/abort.js';
import { AttacheError } from '../model/errors.js';

/** The part of a second's calls that may go at once after a pause. Small, to leave room for jitter on the way. */
const BURST = 0.1;

// The same as `reserveLocal`, by Redis's clock and in microseconds.
const RESERVE = `
local time = redis.call('TIME')
local now = time[1] * 1e6 + time[2]
local due = math.max(tonumber(redis.call('GET', KEYS[1])) or 0, now)
local following = due + ARGV[1]
redis.call('SET', KEYS[1], string.format('%.0f', following), 'PX', math.ceil((following - now) / 1000) + 1000)
return math.max(0, due - ARGV[2] - now)`;

interface RateLimiterOptions {
  /** Limiters with the same identity share one allowance. Only its digest reaches Redis. */
  readonly identity: string;
  readonly perSecond: number;
  readonly redis?: RedisConnection;
}

export interface RateLimiter {
  /** Resolves, in the order asked, when a call may go. Rejects with the signal's reason. */
  wait(signal: AbortSignal): Promise<void>;
}

/**
 * Spaces calls evenly, by the generic cell rate algorithm. A process reserves one turn at a time and gives it to
 * whoever is then first in line. So replicas alternate, a caller that leaves takes no turn with it, and a process
 * that stalls has no backlog of turns to spend at once.
 */
export function createRateLimiter({ identity, perSecond, redis }: RateLimiterOptions): RateLimiter {
  const interval = 1000 / perSecond;
  const tolerance = (Math.ceil(perSecond * BURST) - 1) * interval;
  const name = `rate:${digest(identity)}`;
  const queue = new Set<() => void>();
  let due = 0;
  let serving = false;
  let timer: NodeJS.Timeout | undefined;

  /** Takes the next turn, and gives the milliseconds until it. */
  function reserveLocal(): number {
    const now = performance.now();
    const turn = Math.max(due, now);
    due = turn + interval;
    return turn - tolerance - now;
  }

  function reserveShared(connection: RedisConnection): Promise<number> {
    const spacing = [interval, tolerance].map((milliseconds) => Math.round(milliseconds * 1000));
    return connection
      .run((client) => client.eval(RESERVE, 1, connection.key(name), ...spacing))
      .then((microseconds) => Number(microseconds) / 1000)
      .catch(() => 0);
  }

  async function serve(): Promise<void> {
    serving = true;
    while (queue.size > 0) {
      // The process keeps its own count too, so that losing Redis grants no second burst.
      const delay = Math.max(redis ? await reserveShared(redis) : 0, reserveLocal());
      if (delay > 0) {
        await new Promise((resolve) => {
          timer = setTimeout(resolve, delay);
          if (queue.size === 0) timer.unref();
        });
      }
      const [first] = queue;
      first?.();
    }
    serving = false;
  }

  function wait(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      function go(): void {
        queue.delete(go);
        stopListening();
        resolve();
      }
      const stopListening = onAbort(signal, (reason) => {
        queue.delete(go);
        // The turn stays reserved for a newcomer, but must not keep the process alive.
        if (queue.size === 0) timer?.unref();
        reject(reason);
      });
      queue.add(go);
      timer?.ref();
      if (!serving) void serve();
    });
  }

  return { wait };
}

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
