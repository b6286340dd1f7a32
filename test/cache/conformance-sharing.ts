import { describe, expect, it } from 'vitest';
import { LOG_LENGTH } from '../../src/cache/invalidation-log.js';
import { AttacheError } from '../../src/model/errors.js';
import { fakeContext } from '../support/context.js';
import type { Open } from './conformance-reads.js';
import { createThings, down, eventually, keysOf, space, versions } from './harness.js';

export function describeSharing(open: Open) {
  describe('sharing loads', () => {
    it('loads three keys once each for nine requests', async () => {
      const [cache, things] = [await open(), createThings()];
      const answers = await Promise.all([...'abcabcabc'].map((key) => things.versions(cache, [key])));
      expect(answers.flat()).toEqual(Array(9).fill(1));
      expect(things.loads.flat().sort()).toEqual(['a', 'b', 'c']);
    });

    it('loads a page as one batch for 50 requests on two replicas', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      const finish = things.holdNext();
      const reads = keysOf(50).map((_, index) => things.versions(index % 2 ? one : other, keysOf(100)));
      await things.begun(1);
      finish();
      expect((await Promise.all(reads)).flat()).toEqual(Array(5000).fill(1));
      expect(things.loads).toEqual([keysOf(100)]);
    });

    it('loads the rest of an overlapping page without waiting for the overlap', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      const finish = things.holdNext();
      const first = things.read(one, keysOf(10));
      await things.begun(1);
      const second = things.versions(other, keysOf(10, 5));
      await things.begun(2);
      finish();
      expect(await second).toEqual(Array(10).fill(1));
      await first;
      expect(things.loads).toEqual([keysOf(10), keysOf(5, 10)]);
    });

    it('goes on for the others when the request that began a load leaves', async () => {
      const [cache, things, leaver] = [await open(), createThings(), fakeContext()];
      const finish = things.holdNext();
      const [left, stayed] = [things.versions(cache, ['a'], leaver), things.versions(cache, ['a'])];
      await things.begun(1);
      leaver.abort();
      expect(await left).toEqual(['timeout']);
      expect(things.jobs[0]?.signal.aborted).toBe(false);
      finish();
      expect(await stayed).toEqual([1]);
      expect(things.loads).toHaveLength(1);
    });

    it('fails only the request whose calls ran out', async () => {
      const [cache, things] = [await open(), createThings()];
      const reads = [things.versions(cache, keysOf(3), fakeContext({ calls: 1 })), things.versions(cache, keysOf(3))];
      expect(await Promise.all(reads)).toEqual([
        [1, 'calls_exhausted', 'calls_exhausted'],
        [1, 1, 1],
      ]);
      expect(things.loads).toEqual([keysOf(3), keysOf(2, 1)]);
    });

    it('fails only the request that was turned away for lack of room', async () => {
      const [cache, things] = [await open(), createThings()];
      const load = () => Promise.reject(new AttacheError('overloaded', 'This request holds too much.'));
      const reads = [
        cache.read(space, { keys: ['a'], load }, fakeContext()).then(versions),
        things.versions(cache, ['a']),
      ];
      expect(await Promise.all(reads)).toEqual([['overloaded'], [1]]);
    });

    it('shares large and small entries between replicas alike', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      things.answer = (id) => [{ id, text: id.repeat(Number(id.slice(1)) % 2 ? 50_000 : 1) }];
      const loaded = await things.read(one, keysOf(10));
      expect(await things.read(other, keysOf(10))).toEqual(loaded);
      expect(things.loads).toHaveLength(1);
    });

    it("shares the source's failure rather than repeating it", async () => {
      const [cache, things] = [await open(), createThings()];
      things.answer = () => down;
      const answers = await Promise.all([things.versions(cache, ['a']), things.versions(cache, ['a'])]);
      expect(answers.flat()).toEqual([down.code, down.code]);
      expect(things.loads).toHaveLength(1);
    });

    it('ends its loads when closed', async () => {
      const [cache, things] = [await open(), createThings()];
      things.holdNext();
      const read = things.versions(cache, ['a']);
      await things.begun(1);
      await cache.close();
      expect(await read).toEqual(['overloaded']);
      expect(things.jobs[0]?.signal.aborted).toBe(true);
    });
  });

  describe('invalidating', () => {
    const listOf = (_: string, version: number) => [{ id: 'member', version }];

    it('changes the very next read on every replica, for the tagged entries alone', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      for (const cache of [one, other]) await things.read(cache, ['a', 'b']);
      things.version = 2;
      let invalidated = false;
      const invalidating = one.invalidate(['a']).then(() => {
        invalidated = true;
      });
      // A busy replica holds a lease at every moment.
      while (!invalidated) await things.read(other, ['b']).then(() => new Promise(setImmediate));
      await invalidating;
      for (const cache of [other, one]) expect(await things.versions(cache, ['a', 'b'])).toEqual([2, 1]);
      things.version = 3;
      await other.invalidate(['all']);
      for (const cache of [one, other]) expect(await things.versions(cache, ['a', 'b'])).toEqual([3, 3]);
      expect(things.loads).toEqual([['a', 'b'], ['a'], ['a', 'b']]);
    });

    it('reaches a replica that starts afterwards, and the lists that hold the record', async () => {
      const [one, things] = [await open(), createThings()];
      things.answer = listOf;
      await things.read(one, ['list']);
      things.version = 2;
      await one.invalidate(['member']);
      expect(await things.versions(await open(), ['list'])).toEqual([2]);
    });

    it('is not undone by a load that began before it', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      const finish = things.holdNext();
      const slow = things.versions(one, ['a']);
      await things.begun(1);
      things.version = 2;
      await other.invalidate(['a']);
      finish();
      expect(await slow).toEqual([1]);
      for (const cache of [one, other]) expect(await things.versions(cache, ['a'])).toEqual([2]);
    });

    it('lets later requests pass an older load, which then overwrites nothing', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      const finish = things.holdNext();
      const slow = things.read(one, ['a', 'b']);
      await things.begun(1);
      things.version = 2;
      await other.invalidate(['a', 'b']);
      expect([await things.versions(one, ['a']), await things.versions(other, ['b'])]).toEqual([[2], [2]]);
      finish();
      await slow;
      for (const cache of [one, other]) expect(await things.versions(cache, ['a', 'b'])).toEqual([2, 2]);
      expect(things.loads).toHaveLength(3);
    });

    it('gives a later request no list from an older load that turns out to hold the record', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      things.answer = listOf;
      const finish = things.holdNext();
      const slow = things.versions(one, ['list']);
      await things.begun(1);
      things.version = 2;
      await other.invalidate(['member']);
      const later = [one, other].map((cache) => things.versions(cache, ['list']));
      // Once a read that began after it has ended, `later` is waiting for the slow load.
      await things.read(one, ['another list']);
      finish();
      expect(await Promise.all([slow, ...later])).toEqual([[1], [2], [2]]);
    });

    it('is not undone by a fill that began before it', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      await one.fill(space, async (deliver) => {
        await other.invalidate(['a']);
        for (const id of 'ab') deliver(id, [{ id, version: 0 }]);
      });
      expect(await things.versions(other, ['a', 'b'])).toEqual([1, 0]);
    });

    it('holds after the log has forgotten it, and spares the entries that were in use', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      await things.read(one, ['a', 'busy']);
      things.version = 2;
      await one.invalidate(['a']);
      for (let sent = 0; sent < LOG_LENGTH; sent += 5000) {
        await eventually(() => one.invalidate(keysOf(5000, sent)));
        expect(await things.versions(one, ['busy'])).toEqual([1]);
      }
      expect(await things.versions(other, ['a'])).toEqual([2]);
    });

    it('never gives a version older than the last invalidation that resolved, under mixed load', async () => {
      const [one, other, things] = [await open(), await open(), createThings()];
      things.answer = listOf;
      let settled = 1;
      async function load(...args: Parameters<typeof things.load>) {
        setTimeout(things.holdNext(), [1, 30, 160][things.loads.length % 3]);
        await things.load(...args);
      }
      const readers = [one, other, one, other].map(async (cache, index) => {
        while (settled < 10) {
          const least = settled;
          const answers = await cache.read(space, { keys: keysOf(3, index), load }, fakeContext());
          for (const [row] of answers as { version: number }[][]) expect(row?.version).toBeGreaterThanOrEqual(least);
          await new Promise((resolve) => setTimeout(resolve, index));
        }
      });
      async function write() {
        while (settled < 10) {
          const version = ++things.version;
          await (version % 2 ? one : other).invalidate([version % 3 ? 'member' : 'all']);
          settled = version;
          await new Promise((resolve) => setTimeout(resolve, 20));
        }
      }
      await Promise.all([write(), ...readers]);
    });
  });
}
