import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import type { LoadJob } from '../../src/model/cache.js';
import { fakeContext } from '../support/context.js';
import { createThings, keysOf, openCache, space, versions } from './harness.js';

describe('the process tier', () => {
  it('makes room by dropping what was used least recently', async () => {
    const [cache, things] = [await openCache(undefined, { maxBytes: 75_000 }), createThings()];
    things.answer = (id) => [{ id, text: 'x'.repeat(10_000) }];
    for (const key of 'abacab') await things.read(cache, [key]);
    expect(things.loads.flat()).toEqual([...'abcb']);
  });

  it('serves an entry too large to keep, and drops nothing for it', async () => {
    const [cache, things] = [await openCache(undefined, { maxBytes: 5000 }), createThings()];
    things.answer = (id) => [{ id, version: 1, text: id === 'big' ? 'x'.repeat(5000) : '' }];
    for (const key of ['small', 'big', 'big', 'small']) expect(await things.versions(cache, [key])).toEqual([1]);
    expect(things.loads.flat()).toEqual(['small', 'big', 'big']);
  });

  const named = (count: number, name: (key: string) => [string, unknown]) =>
    Object.fromEntries(keysOf(count).map(name));
  it.each([
    ['absent', () => []],
    ['narrow', (id: string) => [{ id }]],
    ['wide', (id: string) => [named(25, (key) => [key, key > 'k2' ? null : `${id} holds ${key}`])]],
    ['nested', (id: string) => [{ id, items: keysOf(20).map((_, index) => ({ price: index / 3, tags: [] })) }]],
    ['two-byte', (id: string) => [{ id, text: `${id}語`.repeat(100) }]],
    ['freely named', (id: string) => [{ id, metadata: named(10, (key) => [`${id}-${key}`, 1]) }]],
  ])('holds about as much heap as it is allowed, with %s records', async (_, rowsOf) => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const heap = () => [collect(), collect(), process.memoryUsage().heapUsed][2];
    const maxBytes = 8 * 2 ** 20;
    const cache = await openCache(undefined, { maxBytes });
    const texts = new WeakMap();
    async function load(keys: readonly string[], job: LoadJob) {
      for (const key of keys) job.deliver(key, JSON.parse(JSON.stringify(rowsOf(key))));
    }
    const before = heap();
    for (let from = 0; from < 16_000; from += 200) {
      const answers = await cache.read(space, { keys: keysOf(200, from), load }, fakeContext());
      for (const row of answers.flat()) texts.set(row, JSON.stringify(row));
    }
    const share = (heap() - before) / maxBytes;
    expect(share).toBeGreaterThan(0.4);
    expect(share).toBeLessThan(1.25);
    expect(texts.has(cache)).toBe(false);
  });
});

describe('a read without a space', () => {
  it('is neither kept nor shared', async () => {
    const [cache, things] = [await openCache(), createThings()];
    const read = () => cache.read(undefined, { keys: ['a', 'b', 'a'], load: things.load }, fakeContext());
    await Promise.all([read(), read()]);
    expect(versions(await read())).toEqual([1, 1, 1]);
    expect(things.loads).toEqual(Array(3).fill(['a', 'b']));
  });

  it('gives what it has when aborted, and stops the load', async () => {
    const [cache, context] = [await openCache(), fakeContext()];
    let signal: AbortSignal | undefined;
    function load(_: readonly string[], job: LoadJob) {
      signal = job.signal;
      job.deliver('a', [{ version: 1 }]);
      return new Promise<void>(() => {});
    }
    const reading = cache.read(undefined, { keys: ['a', 'b'], load }, context);
    context.abort();
    expect(versions(await reading)).toEqual([1, 'timeout']);
    expect(signal?.aborted).toBe(true);
  });
});
