import { describe, expect, it, onTestFinished } from 'vitest';
import { buildCustomers } from '../../src/demo/stripe/builders.js';
import { eventually } from '../cache/harness.js';
import { canStart, startRedis } from '../support/servers.js';
import { redisCommand } from '../support/servers-redis.js';
import { attached, clear, idsOf, PAGE, type Replica, range, sendEvent, startBusiness, takeCalls } from './support.js';

const objects = buildCustomers(20);
const users = idsOf(objects);

async function start() {
  const server = await startRedis();
  onTestFinished(() => server.stop());
  const { stripe, replica } = await startBusiness({ objects, users });

  /** Waits until what one replica loads costs the other nothing. */
  const sharingResumes = (one: Replica, other: Replica) =>
    eventually(async () => {
      expect(await clear(one, 'customers')).toBe(204);
      await one.get(PAGE);
      takeCalls(stripe);
      expect(attached(await other.get(PAGE))).toEqual(users);
      expect(stripe.calls).toEqual([]);
    });

  // Reads that waited for Redis to come back would miss this deadline.
  const open = (url = server.url) => replica({ redis: { url }, limits: { timeout: '10s' } });
  return { server, stripe, open, sharingResumes };
}

describe.skipIf(!canStart('redis')).each([
  ['killed', 'kill', 'start'],
  ['frozen', 'freeze', 'thaw'],
] as const)('with Redis %s', (_, harm, mend) => {
  it('at start, reads work, invalidations get 503, and the cache begins by itself', async () => {
    const { server, open, sharingResumes } = await start();
    await server[harm]();
    const [one, other] = await Promise.all([open(), open()]);
    expect(attached(await one.get(PAGE))).toEqual(users);
    expect((await one.get('/readyz')).status).toBe(200);
    expect(await clear(one, 'customers')).toBe(503);
    expect(await sendEvent(one, 'customer.updated', objects[0])).toBe(503);
    await server[mend]();
    await sharingResumes(one, other);
  });

  it('under load, no read fails, nothing that may be out of date is served, and the cache resumes', async () => {
    const { server, stripe, open, sharingResumes } = await start();
    const [one, other] = await Promise.all([open(), open()]);
    const seen = new Set<string>();
    let [running, reads] = [true, 0];
    const readers = range(4).map(async (index) => {
      for (; running; reads++) {
        const { status, body } = await (index % 2 ? one : other).get(PAGE);
        seen.add(JSON.stringify([status, body.errors, body.data && attached({ body })]));
      }
    });
    const moreReads = (enough = reads + 20) => eventually(() => expect(reads).toBeGreaterThan(enough));
    const balance = async () => (await other.get('/users/1/stripe')).body.data.balance;

    try {
      await moreReads();
      await server[harm]();
      expect(await sendEvent(one, 'customer.updated', stripe.update(users[0], { balance: 5 }))).toBe(503);
      await eventually(async () => expect(await balance()).toBe(5));
      await moreReads();
      await server[mend]();
      // Stripe repeats an event that was not taken.
      await eventually(async () => expect(await sendEvent(one, 'customer.updated', objects[0])).toBe(200));
      expect(await balance()).toBe(5);
      await moreReads();
    } finally {
      running = false;
      await Promise.all(readers);
    }
    expect([...seen]).toEqual([JSON.stringify([200, undefined, users])]);
    await sharingResumes(one, other);
  });
});

it.skipIf(!canStart('redis'))(
  'a replica that alone lost touch with Redis distrusts what it may have missed',
  async () => {
    const { server, stripe, open } = await start();
    await redisCommand(server, 'acl', 'setuser', 'cut', 'on', '>made-up', '~*', '+@all');
    const [one, cutOff] = await Promise.all([open(), open(server.url.replace('//', '//cut:made-up@'))]);
    const balance = async (user: number) => (await cutOff.get(`/users/${user}/stripe`)).body.data.balance;
    await cutOff.get(PAGE);

    await redisCommand(server, 'acl', 'setuser', 'cut', 'off');
    await redisCommand(server, 'client', 'kill', 'user', 'cut');
    for (const id of users.slice(0, 2)) {
      expect(await sendEvent(one, 'customer.updated', stripe.update(id, { balance: 5 }))).toBe(200);
    }
    expect([await balance(1), await clear(cutOff, 'invoices')]).toEqual([5, 503]);

    await redisCommand(server, 'acl', 'setuser', 'cut', 'on');
    await eventually(async () => expect(await clear(cutOff, 'invoices')).toBe(204));
    takeCalls(stripe);
    expect([await balance(2), await balance(3)]).toEqual([5, 0]);
    expect(stripe.calls).toHaveLength(1);
  },
);
