import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connectRedis } from '../../src/cache/connect-redis.js';
import type { Cache } from '../../src/model/cache.js';
import { silentLogger } from '../../src/model/logger.js';
import { canStart, startRedis } from '../support/servers.js';
import { redisCommand } from '../support/servers-redis.js';
import { connect, createThings, eventually, keysOf, openCache, space } from './harness.js';

const PAST_THE_LEASE = 120;
const unavailable = { code: 'cache_unavailable' };

async function ownRedis(lines?: string[]) {
  const server = await startRedis(lines);
  onTestFinished(() => server.stop());
  return { server, settings: { url: server.url, prefix: 'app' } };
}

function recordingLogger() {
  const lines: string[] = [];
  const log = (details: object, message: string) => lines.push(`${message} ${JSON.stringify(details)}`);
  return { lines, logger: { info: log, warn: log, error: log } };
}

const resumed = (...caches: Cache[]) => Promise.all(caches.map((cache) => eventually(() => cache.invalidate(['x']))));

describe.skipIf(!canStart('redis'))('when Redis fails', () => {
  describe.each([
    ['killed', 'kill', 'start'],
    ['frozen', 'freeze', 'thaw'],
  ] as const)('by being %s', (_, harm, mend) => {
    it('at start: reads go to the source, writes are refused, and the cache begins by itself', async () => {
      const [{ server, settings }, things] = [await ownRedis(), createThings()];
      await server[harm]();
      const cache = await openCache(settings);
      expect(await things.versions(cache, ['a'])).toEqual([1]);
      await expect(cache.invalidate(['a'])).rejects.toMatchObject(unavailable);
      await expect(cache.fill(space, () => expect.unreachable())).rejects.toMatchObject(unavailable);
      await server[mend]();
      await resumed(cache);
      things.version = 2;
      for (const replica of [cache, cache, await openCache(settings)]) {
        expect(await things.versions(replica, ['a'])).toEqual([2]);
      }
      expect(things.loads).toHaveLength(2);
    });

    it('under load: no read fails, no entry is believed, and the log says so once', async () => {
      const [{ server, settings }, things, { lines, logger }] = [await ownRedis(), createThings(), recordingLogger()];
      const cache = await openCache(settings, { logger });
      await things.read(cache, ['a']);
      things.version = 2;
      let running = true;
      const readers = [0, 1, 2].map(async (reader) => {
        for (let page = 0; running; page++) {
          expect(await things.versions(cache, keysOf(20, page + reader))).toEqual(Array(20).fill(2));
          await sleep(5);
        }
      });
      await things.begun(5);
      await server[harm]();
      await sleep(PAST_THE_LEASE);
      expect(await things.versions(cache, ['a'])).toEqual([2]);
      await server[mend]();
      await resumed(cache);
      running = false;
      await Promise.all(readers);
      expect(lines).toEqual([expect.stringContaining('unavailable'), expect.stringContaining('answers again')]);
    });

    it('after one failure sends it nothing more until it answers', async () => {
      const { server, settings } = await ownRedis();
      const redis = await connect(settings);
      await server[harm]();
      expect(await redis.ping()).toBe(false);
      let sent = 0;
      await expect(redis.run(async () => sent++)).rejects.toThrow();
      expect(sent).toBe(0);
      await server[mend]();
      await eventually(async () => expect(await redis.ping()).toBe(true));
    });
  });

  it('shares loads while out of touch, but takes no answer that was read long before the request', async () => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    await server.kill();
    const cache = await openCache(settings);
    const finish = things.holdNext();
    const early = [1, 2].map(() => things.versions(cache, ['a']));
    await things.begun(1);
    things.version = 2;
    await sleep(PAST_THE_LEASE);
    const late = [1, 2].map(() => things.versions(cache, ['a']));
    await sleep(0);
    finish();
    expect((await Promise.all([...early, ...late])).flat()).toEqual([1, 1, 2, 2]);
    expect(things.loads).toHaveLength(2);
  });

  it('does not let a snapshot bring back an invalidated entry', async () => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    const first = await openCache(settings);
    await things.read(first, ['a']);
    await redisCommand(server, 'save');
    things.version = 2;
    await first.invalidate(['a']);
    await first.close();
    await server.kill();
    await server.start();
    expect(await redisCommand(server, 'keys', '*entry*')).toHaveLength(1);
    expect(await things.versions(await openCache(settings), ['a'])).toEqual([2]);
  });

  it.each(['head', 'tags'])("believes no entry once the log's %s has been evicted", async (part) => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    const [one, other] = [await openCache(settings), await openCache(settings)];
    await things.read(other, ['a']);
    things.version = 2;
    await one.invalidate(['a']);
    expect(await redisCommand(server, 'del', `app:v1:{log}:${part}`)).toBe(1);
    expect(await things.versions(other, ['a'])).toEqual([2]);
  });

  it('serves what it has while Redis is full, and says that a fill was lost', async () => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    const cache = await openCache(settings);
    await things.read(cache, ['a']);
    await redisCommand(server, 'config', 'set', 'maxmemory', '1');
    for (const _ of [1, 2]) expect(await things.versions(cache, ['a', 'b'])).toEqual([1, 1]);
    expect(things.loads).toEqual([['a'], ['b']]);
    await expect(cache.fill(space, async (deliver) => deliver('c', []))).rejects.toMatchObject(unavailable);
  });

  it('takes over the keys of a replica that died while loading, but not of one that is slow', async () => {
    const [{ settings }, things] = [await ownRedis(), createThings()];
    const redis = await connect(settings);
    const [doomed, other] = [await openCache(undefined, { redis }), await openCache(settings)];
    things.holdNext();
    void things.read(doomed, ['a']);
    await things.begun(1);
    const waiting = things.versions(other, ['a']);
    await sleep(2500);
    expect(things.loads).toHaveLength(1);
    await redis.close();
    expect(await waiting).toEqual([1]);
  });

  it('works for a user who may not run INFO, and keeps a wrong password out of the log', async () => {
    const { server } = await ownRedis(['user app on >p@ss ~app:* +@all -@dangerous']);
    const as = (password: string) => ({ url: server.url.replace('//', `//app:${password}@`), prefix: 'app' });
    const things = createThings();
    for (const _ of [1, 2]) await things.read(await openCache(as('p%40ss')), ['a']);
    expect(things.loads).toHaveLength(1);

    const { lines, logger } = recordingLogger();
    expect(await (await connect(as('hunter2'), logger)).ping()).toBe(false);
    expect(lines.join()).toContain('WRONGPASS');
    expect(lines.join()).not.toContain('hunter2');
  });
});

it('refuses a malformed Redis URL without quoting it', async () => {
  const error = await connectRedis({ url: 'redis://:hunter2@[', prefix: 'app' }, silentLogger).catch((error) => error);
  expect(error).toMatchObject({ code: 'invalid_configuration' });
  expect(error.message).not.toContain('hunter2');
});

describe.skipIf(!canStart('redis'))('what Redis holds', () => {
  it('has a prefix, a version and digests for names, and every entry expires', async () => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    const cache = await openCache(settings);
    await cache.invalidate(['ada@example.com']);
    await things.read(cache, ['ada@example.com']);
    await cache.close();
    const [entry, ...others] = ((await redisCommand(server, 'keys', '*')) as string[]).sort();
    expect(entry).toMatch(/^app:v1:entry:[\w-]{43}$/);
    expect(others).toEqual(['app:v1:{log}:head', 'app:v1:{log}:tags']);
    expect(await redisCommand(server, 'zrange', 'app:v1:{log}:tags', 0, -1)).toEqual([
      expect.stringMatching(/^[\w-]{43}$/),
    ]);
    expect(await redisCommand(server, 'ttl', String(entry))).toBeGreaterThan(0);
  });

  it('is read with one command for a batch', async () => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    await things.read(await openCache(settings), keysOf(100));
    await redisCommand(server, 'config', 'resetstat');
    const cache = await openCache(settings);
    for (const _ of [1, 2]) await things.read(cache, keysOf(100));
    expect(await redisCommand(server, 'info', 'commandstats')).toContain('cmdstat_mget:calls=1,');
    expect(things.loads).toHaveLength(1);
  });

  it('counts as missing when it is damaged', async () => {
    const [{ server, settings }, things] = [await ownRedis(), createThings()];
    await things.read(await openCache(settings), ['a']);
    const [key = ''] = (await redisCommand(server, 'keys', '*entry*')) as string[];
    const [header] = String(await redisCommand(server, 'get', key)).split('\n');
    for (const value of ['', '{"format":2}', `${header}\n[{"id"`, `${header}\n[null]`, `${header}\n{}`]) {
      await redisCommand(server, 'set', key, value);
      const version = ++things.version;
      expect(await things.versions(await openCache(settings), ['a'])).toEqual([version]);
    }
  });
});
