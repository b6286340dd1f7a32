import { describe, expect, it, vi } from 'vitest';
import type { RedisClient } from '../../src/cache/redis-client.js';
import { AttacheError } from '../../src/model/errors.js';
import { fakeContext } from '../support/context.js';
import { serverUrl } from '../support/servers.js';
import { connect, createThings, eventually, keysOf, openCache, uniquePrefix } from './harness.js';

const MIB = 2 ** 20;

/** Fills Redis with entries of about `bytes` each, and opens a replica that holds none of them. */
async function stored(keys: readonly string[], bytes: number) {
  const [settings, things] = [{ url: serverUrl('redis'), prefix: uniquePrefix() }, createThings()];
  things.answer = (id, version) => [{ id, version, text: 'x'.repeat(bytes) }];
  const writer = await openCache(settings);
  for (const key of keys) await things.read(writer, [key]);
  things.loads.length = 0;
  const redis = await connect(settings);
  const client = await redis.run(async (own: RedisClient) => own);
  return { things, writer, cache: await openCache(undefined, { redis }), mget: vi.spyOn(client, 'mget') };
}

function withRoomFor(bytes: number) {
  const context = fakeContext();
  context.spendBytes = (more) => {
    context.spent.bytes += more;
    if (context.spent.bytes > bytes) throw new AttacheError('overloaded', 'There is no room.');
  };
  return context;
}

describe.skipIf(!serverUrl('redis'))('entries read from Redis', () => {
  it.each([1000, MIB])('count against the request, until the process holds them (%i bytes each)', async (bytes) => {
    const { things, cache } = await stored(keysOf(3), bytes);
    const [first, second] = [fakeContext(), fakeContext()];
    for (const context of [first, second]) expect(await things.versions(cache, keysOf(3), context)).toEqual([1, 1, 1]);
    expect([first, second].map(({ spent }) => Math.round(spent.bytes / bytes))).toEqual([3, 0]);
    expect(things.loads).toEqual([]);
  });

  it('come in replies of bounded size, and stop coming when the request has no room', async () => {
    const { things, cache, mget } = await stored(keysOf(24), MIB);
    const answers = await things.versions(cache, keysOf(24), withRoomFor(2.5 * MIB));
    expect(answers).toEqual([1, 1, ...Array(22).fill('overloaded')]);
    const replies = await Promise.all(mget.mock.results.map(({ value }) => value));
    expect(replies.flat().join('').length).toBeLessThan(16 * MIB);
    expect(things.loads).toEqual([]);
  });

  it('cost nothing when they are of no use, however often a waiting request looks', async () => {
    const { things, writer, cache, mget } = await stored(['a'], MIB);
    things.version = 2;
    await writer.invalidate(['a']);
    const finish = things.holdNext();
    const loading = things.read(writer, ['a']);
    await things.begun(1);
    const waiting = things.versions(cache, ['a'], withRoomFor(1.5 * MIB));
    await eventually(() => expect(mget.mock.calls.length).toBeGreaterThan(4));
    finish();
    await loading;
    expect(await waiting).toEqual([2]);
  });

  it('are the latest, as an entry shrinks and grows', async () => {
    const { things, writer, cache } = await stored(['a'], MIB);
    for (const bytes of [1, MIB]) {
      things.answer = (id, version) => [{ id, version, text: 'x'.repeat(bytes) }];
      things.version++;
      await writer.invalidate(['a']);
      for (const replica of [writer, cache]) expect(await things.versions(replica, ['a'])).toEqual([things.version]);
    }
    expect(things.loads).toHaveLength(2);
  });
});
