import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { buildCustomers } from '../../src/demo/stripe/builders.js';
import { startStripeStandIn } from '../../src/demo/stripe/stand-in.js';
import { serverUrl } from '../support/servers.js';
import { databaseWith, ENGINES, lacks } from './support.js';

// A timer that holds nothing open fires only if something else does.
const WATCHDOG = `setTimeout(() => {
  console.error('Still running:', process.getActiveResourcesInfo());
  process.exit(1);
}, 3000).unref();`;

/** Runs a module on the built package, which must then end by itself, and gives the JSON that it printed. */
async function printedBy(code: string) {
  const options = { cwd: resolve(import.meta.dirname, '../..') };
  const args = ['--input-type=module', '--eval', `${code}\n${WATCHDOG}`];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, options);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

it('exports little, and starts nothing on import', async () => {
  const printed = await printedBy(`
    import { createHook } from 'node:async_hooks';
    const started = [];
    createHook({ init: (_, type) => /Timeout|TCP|WORKER|STATWATCHER|FSEVENT|SIGNAL/.test(type) && started.push(type) }).enable();
    const names = Object.keys(await import('attache-relations'));
    console.log(JSON.stringify({ names, started }));`);
  expect(printed).toEqual({
    names: ['AttacheError', 'attachePlugin', 'createAttache', 'defineConfig', 'defineLink', 'defineSource'],
    started: [],
  });
});

for (const engine of ENGINES) {
  const redis = serverUrl('redis') && { url: serverUrl('redis'), prefix: `attache-test-${randomUUID()}` };

  async function everything() {
    const [customer] = buildCustomers(1);
    const stripe = await startStripeStandIn({ objects: [customer] });
    onTestFinished(stripe.close);
    const folder = mkdtempSync(join(tmpdir(), 'attache-library-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'notes.csv'), 'id,text\n1,Hello\n');
    const sql = `CREATE TABLE users (id INT PRIMARY KEY, stripe_id TEXT); INSERT INTO users VALUES (1, '${customer.id}')`;
    const relations = {
      stripe: { one: 'customers', match: { stripe_id: 'id' } },
      note: { one: 'notes', match: { id: 'id' } },
    };
    return {
      database: (await databaseWith(engine, sql)).url,
      redis,
      stripe: { apiKey: stripe.apiKey, baseUrl: stripe.url },
      resources: {
        users: { table: 'users', relations },
        customers: { stripe: 'customers', cache: { ttl: '1m', stale: '1m' } },
        notes: { file: join(folder, 'notes.csv') },
      },
    };
  }

  it.skipIf(lacks(engine))(`exits after close, having read ${engine}, a file and Stripe, by any Redis`, async () => {
    const user = await printedBy(`
      import { createAttache } from 'attache-relations';
      const attache = await createAttache(${JSON.stringify(await everything())});
      const { data } = await attache.get('users', 1, { include: ['stripe', 'note'] });
      await attache.close();
      console.log(JSON.stringify(data));`);
    expect(user).toMatchObject({ stripe: { id: user.stripe_id }, note: { text: 'Hello' } });
  });

  it.skipIf(lacks(engine))(`exits after a configuration that does not fit ${engine}`, async () => {
    const config = await everything();
    config.resources.users.relations.note.match = { idd: 'id' };
    const code = await printedBy(`
      import { createAttache } from 'attache-relations';
      await createAttache(${JSON.stringify(config)}).catch(({ code }) => console.log(JSON.stringify(code)));`);
    expect(code).toBe('invalid_configuration');
  });
}
