import { describe, expect, it } from 'vitest';
import type { CacheOptions } from '../../src/cache/create-cache.js';
import type { Cache, LoadJob } from '../../src/model/cache.js';
import { silentMonitor } from '../../src/model/logger.js';
import { fakeContext } from '../support/context.js';
import { age, createThings, down, eventually, keysOf, MINUTE, space, versions } from './harness.js';

/** Opens a replica. Those of one test share their Redis and prefix; without Redis they are one cache. */
export type Open = (options?: Partial<CacheOptions>) => Promise<Cache>;

export function describeReads(open: Open) {
  describe('reading', () => {
    it('answers each key in order, loading only those it lacks, each once', async () => {
      const [cache, things] = [await open(), createThings()];
      await things.read(cache, ['b']);
      const context = fakeContext();
      const answers = await things.read(cache, ['c', 'b', 'a', 'c'], context);
      expect(answers).toEqual(['c', 'b', 'a', 'c'].map((id) => [{ id, version: 1 }]));
      expect(await things.read(cache, [])).toEqual([]);
      expect(things.loads).toEqual([['b'], ['c', 'a']]);
      expect(context.tally).toMatchObject({ cacheHits: 1, stale: false });
    });

    it('gives the same row objects on each hit, and asks the context for no signal', async () => {
      const [cache, things] = [await open(), createThings()];
      const [first] = await things.read(cache, ['a']);
      const context = Object.defineProperty(fakeContext(), 'signal', { get: () => expect.unreachable() });
      expect((await things.read(cache, ['a'], context))[0]).toBe(first);
    });

    it('has a whole batch ready for another replica as soon as it has answered, byte for byte', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      things.answer = (id) => [{ id, z: null, text: 'é\n"😀\ud800', n: -1.5e-7, nested: { list: [1, {}] } }];
      const first = await things.read(one, keysOf(1200));
      const context = fakeContext();
      expect(JSON.stringify(await things.read(other, keysOf(1200), context))).toBe(JSON.stringify(first));
      expect(things.loads).toHaveLength(1);
      expect(context.tally.cacheHits).toBe(1200);
    });

    it('keeps spaces apart', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      await things.read(one, ['a']);
      things.version = 2;
      const elsewhere = { ...space, identity: 'another account' };
      expect(versions(await other.read(elsewhere, { keys: ['a'], load: things.load }, fakeContext()))).toEqual([2]);
      expect(await things.versions(other, ['a'])).toEqual([1]);
    });

    it('keeps what nobody asked for, and what came before a failure, but no error', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      async function load(_: readonly string[], job: LoadJob) {
        job.deliver('a', [{ id: 'a', version: 0 }]);
        job.deliver('b', down);
        job.deliver('extra', [{ id: 'extra', version: 0 }]);
        throw down;
      }
      const answers = await one.read(space, { keys: ['a', 'b', 'c'], load }, fakeContext());
      expect(versions(answers)).toEqual([0, down.code, down.code]);
      expect(await things.versions(other, ['a', 'b', 'c', 'extra'])).toEqual([0, 1, 1, 0]);
    });

    it('gives what it has when aborted, stops the load, and keeps what came', async () => {
      const [one, other, things, context] = [await open(), await open(), createThings(), fakeContext()];
      let signal: AbortSignal | undefined;
      function load(_: readonly string[], job: LoadJob) {
        signal = job.signal;
        job.deliver('a', [{ id: 'a', version: 0 }]);
        context.abort();
        return new Promise<void>(() => {});
      }
      expect(versions(await one.read(space, { keys: ['a', 'b'], load }, context))).toEqual([0, 'timeout']);
      expect(signal?.reason).toBe(context.signal.reason);
      expect(await things.versions(one, ['a', 'b'], context)).toEqual([0, 'timeout']);
      expect(await things.versions(other, ['a', 'b'])).toEqual([0, 1]);
    });

    it('never takes a forgotten key for an absent one', async () => {
      const cache = await open();
      expect(versions(await cache.read(space, { keys: ['a'], load: async () => {} }, fakeContext()))).toEqual([
        'internal',
      ]);
    });

    it('serves a list that was cut short only to the limits that it covers', async () => {
      const [one, other] = [await open(), await open()];
      const loaded: unknown[] = [];
      const all = keysOf(5).map((id) => ({ id }));
      async function read(cache: Cache, limit?: number) {
        async function load(_: readonly string[], job: LoadJob) {
          loaded.push(limit);
          job.deliver('list', all.slice(0, limit), { partial: limit !== undefined });
        }
        return (await cache.read(space, { keys: ['list'], limit, load }, fakeContext()))[0];
      }
      await read(one, 2);
      for (const limit of [1, 2]) expect(await read(other, limit)).toHaveLength(2);
      expect(await read(other, 3)).toHaveLength(3);
      expect(await read(one)).toHaveLength(5);
      expect(await read(other, 9)).toHaveLength(5);
      expect(loaded).toEqual([2, 3, undefined]);
    });

    it('serves what was filled', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      await one.fill(space, async (deliver) => {
        for (const id of keysOf(50)) deliver(id, await Promise.resolve([{ id, version: 0 }]));
      });
      expect(await things.versions(other, keysOf(50))).toEqual(Array(50).fill(0));
    });
  });

  describe('ageing', () => {
    it('remembers absence for 30 seconds, and never serves it stale', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      things.answer = (id, version) => (version === 1 ? [] : [{ id, version }]);
      await things.read(one, ['a']);
      things.version = 2;
      expect(await things.read(other, ['a'])).toEqual([[]]);
      age(30_000);
      expect(await things.versions(other, ['a'])).toEqual([2]);
    });

    it('serves a stale entry at once, and refreshes it once for all replicas', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      await things.read(one, ['a']);
      things.version = 2;
      age(5 * MINUTE);
      const finish = things.holdNext();
      for (const cache of [one, other, one, other]) {
        const context = fakeContext({ calls: 0 });
        expect(await things.versions(cache, ['a'], context)).toEqual([1]);
        expect(context.tally).toMatchObject({ stale: true, cacheHits: 1 });
        context.abort();
      }
      finish();
      for (const cache of [one, other]) {
        await eventually(async () => expect(await things.versions(cache, ['a'])).toEqual([2]));
      }
      expect(things.loads).toHaveLength(2);
    });

    it('keeps serving a stale entry while refreshes fail, until one succeeds', async () => {
      const [cache, things] = [await open(), createThings()];
      things.answer = (id, version) => (version === 2 ? down : [{ id, version }]);
      await things.read(cache, ['a']);
      things.version = 2;
      age(6 * MINUTE);
      await things.read(cache, ['a']);
      await things.begun(2);
      things.version = 3;
      expect(await things.versions(cache, ['a'])).toEqual([1]);
      await eventually(async () => expect(await things.versions(cache, ['a'])).toEqual([3]));
    });

    it('gives nothing stale to a reader that decides a scope, even beside one that takes it', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      await things.read(one, ['a']);
      things.version = 2;
      age(6 * MINUTE);
      const strict = fakeContext({ fresh: true });
      const both = [things.versions(other, ['a']), things.versions(other, ['a'], strict)];
      expect(await Promise.all(both)).toEqual([[1], [2]]);
      expect(strict.tally.stale).toBe(false);
    });

    it('serves nothing past ttl and stale together, and reports each result', async () => {
      const seen: unknown[] = [];
      const cache = await open({ monitor: { ...silentMonitor, cache: (...event) => seen.push(event.join()) } });
      const things = createThings();
      await things.read(cache, ['a', 'b']);
      await things.read(cache, ['a']);
      things.answer = () => down;
      age(6 * MINUTE);
      await things.read(cache, ['a']);
      age(59 * MINUTE);
      expect(await things.versions(cache, ['b'])).toEqual([down.code]);
      expect(seen).toEqual(['miss,2', 'hit,1', 'stale,1', 'miss,1']);
    });
  });
}
