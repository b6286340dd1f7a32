import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { sleep } from '../../src/model/abort.js';
import { AttacheError } from '../../src/model/errors.js';
import { type Logger, silentLogger, silentMonitor } from '../../src/model/logger.js';
import { CallFailure } from '../../src/remote/call-failure.js';
import { createGuard, type GuardOptions } from '../../src/remote/guard.js';
import { createRateLimiter } from '../../src/remote/rate-limiter.js';
import { fakeContext } from '../support/context.js';

// Every time in this file is on a simulated clock.
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const down = new CallFailure('It is down.', { kind: 'unavailable' });
const throttled = (retryAfterMs?: number) =>
  new CallFailure('Too many.', { kind: 'unavailable', throttled: true, retryAfterMs });
const refused = new CallFailure('Wrong key.', { kind: 'refused', logged: { status: 401 } });

const ok = async () => 'ok';
const fail = (failure: Error) => vi.fn(() => Promise.reject(failure));
const hang = () => vi.fn((_: AbortSignal) => new Promise(() => {}));
const slow = (milliseconds: number) => (signal: AbortSignal) => sleep(milliseconds, signal).then(ok);
const times = <T>(length: number, make: () => T) => Array.from({ length }, make);

const limitedTo = (perSecond: number) => createRateLimiter({ identity: 'billing', perSecond });

function setUp(options: Partial<GuardOptions> = {}) {
  const states: string[] = [];
  const outcomes: string[] = [];
  const monitor = {
    ...silentMonitor,
    breaker: (_: string, state: string) => states.push(state),
    call: (_: string, outcome: string) => outcomes.push(outcome),
  };
  const guard = createGuard({ name: 'billing', timeout: 5000, logger: silentLogger, monitor, ...options });
  const start = performance.now();
  const call = (attempt: (signal: AbortSignal) => Promise<unknown>, context = fakeContext()) =>
    guard.call(attempt, context).then(
      (value) => ({ result: value, message: '', at: performance.now() - start }),
      (error) => ({ result: error.code, message: error.message, at: performance.now() - start }),
    );
  return { call, states, outcomes };
}

async function finish<T>(calls: Promise<T>[]) {
  await vi.runAllTimersAsync();
  return Promise.all(calls);
}

const results = (calls: { result: unknown }[]) => [...new Set(calls.map((call) => call.result))];
const lastEnd = (calls: { at: number }[]) => Math.max(...calls.map((call) => call.at));

describe('retries', () => {
  it('retries an unavailable source, and spends one call on it', async () => {
    const { call, outcomes } = setUp();
    const context = fakeContext();
    const attempt = vi.fn(ok).mockRejectedValueOnce(down).mockRejectedValueOnce(throttled());
    expect(results(await finish([call(attempt, context)]))).toEqual(['ok']);
    expect(outcomes).toEqual(['source_unavailable', 'source_unavailable', 'ok']);
    expect(context.spent.calls).toBe(1);
  });

  it('backs off with jitter, and gives up within two and a half seconds', async () => {
    const attempt = fail(down);
    const ends = await finish(times(10, () => setUp().call(attempt)));
    expect(attempt).toHaveBeenCalledTimes(90);
    expect(ends[0]).toMatchObject({ result: 'source_unavailable', message: 'billing: It is down.' });
    expect(ends.every(({ at }) => at > 1000 && at < 2500)).toBe(true);
    expect(new Set(ends.map(({ at }) => at)).size).toBeGreaterThan(1);
  });

  it.each([
    [refused, 'source_refused'],
    [new CallFailure('HTML.', { kind: 'invalid_reply' }), 'source_invalid_reply'],
    [new AttacheError('limit_exceeded', 'Too much.'), 'limit_exceeded'],
    [new TypeError('sk_secret'), 'internal'],
  ])('does not retry %s', async (failure, code) => {
    const attempt = fail(failure);
    const [end] = await finish([setUp().call(attempt)]);
    expect(end?.result).toBe(code);
    expect(end?.message).not.toContain('sk_secret');
    expect(attempt).toHaveBeenCalledOnce();
  });

  it('logs a failed call once, with its details', async () => {
    const logger: Logger = { ...silentLogger, warn: vi.fn() };
    await finish([setUp({ logger }).call(fail(refused))]);
    expect(logger.warn).toHaveBeenCalledExactlyOnceWith(
      { source: 'billing', attempts: 1, reason: 'Wrong key.', status: 401 },
      expect.any(String),
    );
  });

  it('completes 100 calls at 20 a second inside 9 s when one attempt in five fails', async () => {
    let seed = 1;
    const random = () => {
      seed = (seed * 48271) % 2147483647;
      return seed / 2147483647;
    };
    const jitter = vi.spyOn(Math, 'random').mockImplementation(random);
    for (let trial = 0; trial < 20; trial++) {
      const { call, states } = setUp({ limiter: limitedTo(20) });
      const context = fakeContext({ calls: 100 });
      const attempt = async (signal: AbortSignal) => {
        if (random() < 0.2) throw random() < 0.5 ? down : throttled();
        return slow(100)(signal);
      };
      const ends = await finish(times(100, () => call(attempt, context)));
      expect(results(ends)).toEqual(['ok']);
      expect(lastEnd(ends)).toBeLessThan(9000);
      expect(states).toEqual(['closed']);
    }
    jitter.mockRestore();
  });
});

describe('time and room', () => {
  it('aborts an attempt that takes too long, and tries just once more', async () => {
    const attempt = hang();
    const [end] = await finish([setUp({ timeout: 300 }).call(attempt)]);
    expect(end).toMatchObject({ result: 'source_unavailable', message: 'billing: No answer came within 300 ms.' });
    expect(attempt.mock.calls.map(([signal]) => signal.aborted)).toEqual([true, true]);
  });

  it('runs 20 at once, queues 2,000 and turns the rest away', async () => {
    const { call } = setUp();
    const ends = await finish(times(2021, () => call(slow(100))));
    expect(ends.filter(({ at }) => at === 100)).toHaveLength(20);
    expect(results(ends.slice(0, 2020))).toEqual(['ok']);
    expect(ends[2020]).toMatchObject({ result: 'overloaded', at: 0 });
  });

  it('ends the calls of a caller who leaves, and serves those queued behind them', async () => {
    const { call } = setUp({ concurrency: 1 });
    const leaver = fakeContext();
    const attempt = hang();
    const calls = [...times(3, () => call(attempt, leaver)), call(ok)];
    await vi.advanceTimersByTimeAsync(10);
    leaver.abort();
    const ends = await finish(calls);
    expect(ends.map(({ result }) => result)).toEqual(['timeout', 'timeout', 'timeout', 'ok']);
    expect(lastEnd(ends)).toBe(10);
    expect(attempt.mock.calls.map(([signal]) => signal.aborted)).toEqual([true]);
  });

  it('makes no call past the allowance', async () => {
    const { call, outcomes } = setUp();
    const context = fakeContext({ calls: 1 });
    expect(results(await finish(times(2, () => call(ok, context))))).toEqual(['ok', 'calls_exhausted']);
    expect(outcomes).toEqual(['ok']);
  });
});

describe('Retry-After', () => {
  it('holds back the retry and every other call', async () => {
    const { call } = setUp();
    const first = call(vi.fn(ok).mockRejectedValueOnce(throttled(2000)));
    await vi.advanceTimersByTimeAsync(10);
    expect(await finish([first, call(ok)])).toMatchObject(times(2, () => ({ result: 'ok', at: 2000 })));
  });

  it('holds back calls that were already waiting for their turn, and keeps them spaced', async () => {
    const { call } = setUp({ limiter: limitedTo(10), retries: 0 });
    const ends = await finish([call(fail(throttled(1000))), call(ok), call(ok)]);
    expect(ends.slice(1).map(({ at }) => Math.round(at / 100))).toEqual([10, 11]);
  });

  it('fails at once when the wait is too long, until it has passed', async () => {
    const { call, outcomes } = setUp();
    const ends = [...(await finish([call(fail(throttled(60_000)))])), ...(await finish([call(ok)]))];
    expect(results(ends)).toEqual(['source_unavailable']);
    expect(ends[1]?.message).toBe('billing asked not to be called for another 60 seconds.');
    expect(lastEnd(ends)).toBeLessThan(100);
    expect(outcomes).toHaveLength(1);
    await vi.advanceTimersByTimeAsync(60_000);
    expect((await call(ok)).result).toBe('ok');
  });
});

describe('the breaker', () => {
  async function opened() {
    const guard = setUp({ retries: 0 });
    await finish(times(15, () => guard.call(fail(down))));
    await vi.advanceTimersByTimeAsync(2000);
    return guard;
  }

  it('fails a page on a dead source within a second, and the next page with no call', async () => {
    const { call, states } = setUp({ limiter: limitedTo(20) });
    const attempt = fail(down);
    const ends = await finish(times(100, () => call(attempt)));
    expect(results(ends)).toEqual(['source_unavailable']);
    expect(ends[99]?.message).toContain('It is down.');
    expect(lastEnd(ends)).toBeLessThan(1000);
    const context = fakeContext();
    expect((await call(attempt, context)).result).toBe('source_unavailable');
    expect(context.spent.calls).toBe(0);
    expect(attempt).toHaveBeenCalledTimes(15);
    expect(states).toEqual(['closed', 'open']);
  });

  it('fails a page on a hung source after about one timeout', async () => {
    const { call } = setUp({ limiter: limitedTo(20) });
    const ends = await finish(times(100, () => call(hang())));
    expect(results(ends)).toEqual(['source_unavailable']);
    expect(lastEnd(ends)).toBeLessThan(6100);
  });

  it('lets a first attempt under way finish, and closes on its success', async () => {
    const { call, states } = setUp();
    const [patient] = await finish([call(slow(1000)), ...times(15, () => call(fail(down)))]);
    expect(patient?.result).toBe('ok');
    expect(states).toEqual(['closed', 'open', 'closed']);
  });

  it('serves the whole first page once the source is back', async () => {
    const { call, states } = await opened();
    expect(results(await finish(times(50, () => call(slow(100)))))).toEqual(['ok']);
    expect(states).toEqual(['closed', 'open', 'half_open', 'closed']);
  });

  it('makes one trial call while the source stays down', async () => {
    const { call, states } = await opened();
    const attempt = fail(down);
    expect(results(await finish(times(50, () => call(attempt))))).toEqual(['source_unavailable']);
    expect(attempt).toHaveBeenCalledOnce();
    expect(states.at(-1)).toBe('open');
  });

  it('is not held up by a trial that hangs', async () => {
    const { call } = await opened();
    const calls = [call(hang()), call(ok)];
    await vi.advanceTimersByTimeAsync(2000);
    const [, waiter, nextTrial] = await finish([...calls, call(ok)]);
    expect(waiter).toMatchObject({ result: 'source_unavailable', at: 3000 });
    expect(nextTrial).toMatchObject({ result: 'ok', at: 4000 });
  });

  it('ignores throttling, refusals, callers who leave, and a few records that always fail', async () => {
    const { call, states } = setUp();
    await finish(times(40, () => call(fail(throttled()))));
    await finish(times(40, () => call(fail(refused))));
    const leaver = fakeContext();
    const left = times(20, () => call(hang(), leaver));
    await vi.advanceTimersByTimeAsync(10);
    leaver.abort();
    await finish(left);
    await finish(times(4, () => call(fail(down))));
    expect(states).toEqual(['closed']);
  });
});
