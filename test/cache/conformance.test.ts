import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import type { RedisSettings } from '../../src/config/settings.js';
import type { Cache } from '../../src/model/cache.js';
import { canStart, serverUrl, startRedisCluster, startRedisSentinel } from '../support/servers.js';
import { redisCommand } from '../support/servers-redis.js';
import { describeReads, type Open } from './conformance-reads.js';
import { describeSharing } from './conformance-sharing.js';
import { connect, createThings, eventually, keysOf, openCache, uniquePrefix } from './harness.js';

function conforms(where?: () => Omit<RedisSettings, 'prefix'>) {
  let prefix: string;
  let alone: Promise<Cache> | undefined;
  beforeEach(() => {
    prefix = uniquePrefix();
    alone = undefined;
  });
  const open: Open = (options) => {
    if (where) return openCache({ ...where(), prefix }, options);
    alone ??= openCache(undefined, options);
    return alone;
  };
  describeReads(open);
  describeSharing(open);
  return open;
}

describe('the cache without Redis', () => {
  conforms();
});

describe.skipIf(!serverUrl('redis'))('the cache on one Redis', () => {
  conforms(() => ({ url: serverUrl('redis') }));
});

describe.skipIf(!canStart('redis'))('the cache on Sentinel', () => {
  let group: Awaited<ReturnType<typeof startRedisSentinel>>;
  beforeAll(async () => {
    group = await startRedisSentinel();
  });
  afterAll(() => group.stop());
  const open = conforms(() => ({ sentinels: group.sentinels, name: group.name }));

  it('follows a failover, and believes nothing that the new master may have missed', async () => {
    const [one, other, things] = [await open(), await open(), createThings()];
    for (const cache of [one, other]) await things.read(cache, ['a']);
    await eventually(() => redisCommand(group.sentinel, 'sentinel', 'failover', group.name));
    await eventually(async () => expect(await redisCommand(group.replica, 'role')).toContain('master'));
    things.version = 2;
    await group.master.kill();
    await eventually(() => one.invalidate(['unrelated']));
    await eventually(() => other.invalidate(['unrelated']));
    for (const cache of [one, other]) expect(await things.versions(cache, ['a'])).toEqual([2]);
    expect(things.loads).toHaveLength(2);
  });
});

describe.skipIf(!canStart('redis'))('the cache on a cluster', () => {
  let cluster: Awaited<ReturnType<typeof startRedisCluster>>;
  beforeAll(async () => {
    cluster = await startRedisCluster();
  });
  afterAll(() => cluster.stop());
  const open = conforms(() => ({ cluster: cluster.urls.slice(0, 1) }));

  it('spreads a batch over all the nodes', async () => {
    const prefix = uniquePrefix();
    await createThings().read(await openCache({ cluster: cluster.urls, prefix }), keysOf(100));
    for (const node of cluster.nodes) expect(await redisCommand(node, 'keys', `${prefix}*entry*`)).not.toEqual([]);
  });

  it.each([
    ['frozen', 'freeze', 'thaw'],
    ['killed', 'kill', 'start'],
  ] as const)('reads on while a node is %s, and resumes', async (_, harm, mend) => {
    const [one, other, things] = [await open(), await open(), createThings()];
    const redis = await connect({ cluster: cluster.urls, prefix: uniquePrefix() });
    await things.read(one, keysOf(100));
    await cluster.nodes[1]?.[harm]();
    expect(await things.versions(other, keysOf(100))).toEqual(Array(100).fill(1));
    await cluster.nodes[1]?.[mend]();
    let page = 0;
    await eventually(async () => {
      const [keys, fresh] = [keysOf(100, 100 * ++page), createThings()];
      for (const cache of [one, other]) await fresh.read(cache, keys);
      expect(fresh.loads).toHaveLength(1);
    });
    await eventually(async () => expect(await redis.ping()).toBe(true));
  });
});
