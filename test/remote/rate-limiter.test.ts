import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createRateLimiter, type RateLimiter } from '../../src/remote/rate-limiter.js';
import { connect, uniquePrefix } from '../cache/harness.js';
import { canStart, serverUrl, startRedis } from '../support/servers.js';

const never = () => new AbortController().signal;

/** When each of so many simultaneous calls was let go. */
function timesOf(limiter: RateLimiter, calls: number) {
  return Promise.all(Array.from({ length: calls }, () => limiter.wait(never()).then(() => performance.now())));
}

function busiestSecond(times: number[]) {
  return Math.max(...times.map((from) => times.filter((time) => time >= from && time <= from + 1000).length));
}

describe('a rate limit in the process', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  it('fits 100 calls at 20 a second into five seconds, evenly, however long it was idle', async () => {
    const limiter = createRateLimiter({ identity: 'a', perSecond: 20 });
    await vi.advanceTimersByTimeAsync(60_000);
    const waiting = timesOf(limiter, 100);
    await vi.runAllTimersAsync();
    const times = await waiting;
    expect(times.slice(0, 4)).toEqual([60_000, 60_000, 60_050, 60_100]);
    expect(times.at(-1)).toBe(64_900);
    expect(busiestSecond(times)).toBe(22);
  });

  it('keeps to a rate below one a second', async () => {
    const waiting = timesOf(createRateLimiter({ identity: 'a', perSecond: 0.5 }), 3);
    await vi.runAllTimersAsync();
    expect(await waiting).toEqual([0, 2000, 4000]);
  });

  it('rejects aborted waits with the reason, and gives their turn to the next caller', async () => {
    const limiter = createRateLimiter({ identity: 'a', perSecond: 1 });
    await limiter.wait(never());
    const controller = new AbortController();
    const leavers = Array.from({ length: 5 }, () => limiter.wait(controller.signal));
    await vi.advanceTimersByTimeAsync(100);
    controller.abort('gone');
    for (const leaver of [...leavers, limiter.wait(controller.signal)]) await expect(leaver).rejects.toBe('gone');
    const waiting = timesOf(limiter, 1);
    await vi.runAllTimersAsync();
    expect(await waiting).toEqual([1000]);
  });
});

describe.skipIf(!serverUrl('redis'))('a rate limit through Redis', () => {
  async function replicas(identities: string[], perSecond: number) {
    const settings = { url: serverUrl('redis'), prefix: uniquePrefix() };
    const open = async (identity: string) => createRateLimiter({ identity, perSecond, redis: await connect(settings) });
    return Promise.all(identities.map(open));
  }

  it('holds for two replicas together, which take turns, even when the process stalls', async () => {
    const limiters = await replicas(['a', 'a'], 20);
    setTimeout(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400), 300);
    const [one = [], other = []] = await Promise.all(limiters.map((limiter) => timesOf(limiter, 25)));
    expect(busiestSecond([...one, ...other])).toBeLessThanOrEqual(25);
    expect(one[15]).toBeLessThan(other[24] as number);
    expect(other[15]).toBeLessThan(one[24] as number);
  });

  it('is apart for each identity', async () => {
    const [one, same, other] = (await replicas(['a', 'a', 'b'], 0.01)) as [RateLimiter, RateLimiter, RateLimiter];
    await one.wait(never());
    await other.wait(never());
    await expect(same.wait(AbortSignal.timeout(200))).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

it.skipIf(!canStart('redis'))('goes on limiting in the process when Redis freezes', async () => {
  const server = await startRedis();
  onTestFinished(() => server.stop());
  const redis = await connect({ url: server.url, prefix: 'app' });
  const limiter = createRateLimiter({ identity: 'a', perSecond: 20, redis });
  const before = await timesOf(limiter, 5);
  server.freeze();
  expect(busiestSecond([...before, ...(await timesOf(limiter, 30))])).toBeLessThanOrEqual(25);
});
