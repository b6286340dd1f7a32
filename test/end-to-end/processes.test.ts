import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { buildCustomers } from '../../src/demo/stripe/builders.js';
import { runCli, startCli } from '../support/cli.js';
import { serverUrl } from '../support/servers.js';
import { attached, idsOf, PAGE, range, sharedRedis, signedEvent, startBusiness, takeCalls, walk } from './support.js';

const objects = buildCustomers(2000);
const users = idsOf(objects);

async function start() {
  const { stripe, configWith } = await startBusiness({ objects, users, engine: 'sqlite', rateLimits: true });
  const cwd = mkdtempSync(join(tmpdir(), 'attache-replicas-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const config = configWith({ redis: sharedRedis(), limits: { timeout: '50s' } });
  writeFileSync(join(cwd, 'attache.config.json'), JSON.stringify(config));

  async function serve() {
    const server = await startCli(['serve'], { cwd });
    onTestFinished(async () => void (await server.stop()));
    return server;
  }
  return { stripe, cwd, serve };
}

describe.skipIf(!serverUrl('redis'))('separate processes on one Redis', { timeout: 180_000 }, () => {
  it('share a warm page, the load of a cold one, and a webhook', async () => {
    const { stripe, serve } = await start();
    const [one, other] = await Promise.all([serve(), serve()]);
    const cold = await one.get(PAGE);
    expect(attached(cold)).toEqual(users.slice(0, 100));
    const alone = takeCalls(stripe).length;
    expect((await other.get(PAGE)).text).toBe(cold.text);
    expect(stripe.calls).toEqual([]);

    const replies = await Promise.all(range(50).map((index) => (index % 2 ? one : other).get(`${PAGE}&offset=1000`)));
    for (const reply of replies) expect(attached(reply)).toEqual(users.slice(1000, 1100));
    expect(stripe.calls.length).toBeLessThanOrEqual(alone * 1.5);

    const { payload, headers } = signedEvent('customer.updated', stripe.update(users[0], { balance: 5 }));
    expect((await fetch(`${one.url}/webhooks/stripe`, { method: 'POST', headers, body: payload })).status).toBe(200);
    expect((await other.get(PAGE)).body.data[0].stripe.balance).toBe(5);
  });

  it('walk 2,000 users without a call after `attache warm`', async () => {
    const { stripe, cwd, serve } = await start();
    const [warmed, server] = await Promise.all([runCli(['warm', 'customers'], { cwd }), serve()]);
    expect(warmed).toMatchObject({ code: 0, stdout: expect.stringContaining('2,000 records') });
    expect(warmed.stderr).toContain('Warming customers: 100 records');
    expect(takeCalls(stripe).filter(({ status }) => status === 200)).toHaveLength(20);
    expect((await walk(server.get, PAGE)).flatMap((body) => attached({ body }))).toEqual(users);
    expect(stripe.calls).toEqual([]);
  });
});
