import type pg from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { JsonBytes, type Verbatim } from '../../../src/model/json-bytes.js';
import { EVERYTHING } from '../../../src/model/visibility.js';
import { fakeContext } from '../../support/context.js';
import {
  alterPgClients,
  ask,
  driverFor,
  lacks,
  parseWithoutDataListener,
  SLOW,
  statement,
  useDatabase,
} from './harness.js';

// With this heap, the largest row that `pg` may parse is 4 MB.
vi.mock('node:v8', () => ({ getHeapStatistics: () => ({ heap_size_limit: 16e6 }) }));

const SHOWING = {
  ...statement(`SELECT 1, 'Zoë', true`, { id: 'integer', rest: 'any' }),
  shown: statement('', { name: 'text', active: 'boolean' }).outputs.map(({ as }) => ({ as, visibility: EVERYTHING })),
};

describe.skipIf(lacks('postgres'))("the checks on pg's undeclared parts", () => {
  const database = useDatabase('postgres');

  function driverWith(alter: (client: pg.Client) => void) {
    onTestFinished(alterPgClients(alter));
    return driverFor(database.url, { pool: 1 });
  }

  it('pass with the installed pg, so shown columns stay bytes and statements stay prepared', async () => {
    const driver = await driverFor(database.url, { pool: 1 });
    const [row] = await driver.run(SHOWING, fakeContext());
    const out = new JsonBytes(1);
    (row.rest as Verbatim).writeTo(out);
    expect(out.bytes.toString('utf8', 0, out.length)).toBe('"name":"Zoë","active":true');
    expect(await ask(driver, 'SELECT count(*) FROM pg_prepared_statements')).toBe(2);
  });

  it.each([
    ['no data listener', parseWithoutDataListener],
    ['two data listeners', (client: pg.Client) => void client.connection.stream.on('data', () => {})],
  ])('leave rows to pg when its socket has %s', async (_, alter) => {
    const driver = await driverWith(alter);
    expect(await driver.run(SHOWING, fakeContext())).toEqual([{ id: 1, name: 'Zoë', active: true }]);
  });

  it('refuse a row that is too large for pg to parse, but not many small ones', async () => {
    const driver = await driverWith(parseWithoutDataListener);
    await expect(ask(driver, `SELECT repeat('x', 5000000)`, 'text')).rejects.toMatchObject({ code: 'limit_exceeded' });
    const context = fakeContext();
    await ask(driver, `SELECT repeat('€', 100000) FROM generate_series(1, 20)`, 'text', context);
    expect(context.spent.rows).toBe(20);
    expect(context.spent.bytes / 6e6).toBeCloseTo(1);
  });

  it('without the backend key, keep no session state, and drop the connection of an aborted statement', async () => {
    const driver = await driverWith((client) => Object.assign(client, { processID: undefined, secretKey: undefined }));
    expect(await ask(driver, 'SELECT count(*) FROM pg_prepared_statements')).toBe(0);
    expect(await ask(driver, 'SHOW transaction_read_only', 'text')).toBe('on');
    const context = fakeContext();
    const slow = ask(driver, SLOW.postgres, 'integer', context);
    context.abort();
    await expect(slow).rejects.toMatchObject({ code: 'timeout' });
    expect(await ask(driver, 'SELECT 7')).toBe(7);
  });
});
