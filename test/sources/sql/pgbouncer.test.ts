import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { fakeContext } from '../../support/context.js';
import type { Server } from '../../support/servers.js';
import { runSql } from '../../support/servers-database.js';
import { findBinary, startServer } from '../../support/servers-process.js';
import { ask, countSlow, describeDriver, driverFor, lacks, PATIENTLY, rowsOf, SLOW, useDatabase } from './harness.js';

/** In transaction mode, with a single session for all its clients to share. */
function startPgBouncer(target: URL) {
  const folder = mkdtempSync(join(tmpdir(), 'attache-pgbouncer-'));
  chmodSync(folder, 0o755);
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  const url = (port: number) => `postgres://app@127.0.0.1:${port}/app`;
  const login = `user=${target.username}${target.password && ` password=${decodeURIComponent(target.password)}`}`;
  return startServer({
    command: 'pgbouncer',
    folder,
    user: process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined,
    args(port) {
      const lines = [
        '[databases]',
        `app = host=${target.hostname} port=${target.port || 5432} dbname=${target.pathname.slice(1)} ${login}`,
        '[pgbouncer]',
        'listen_addr = 127.0.0.1',
        `listen_port = ${port}`,
        'unix_socket_dir =',
        'auth_type = any',
        'pool_mode = transaction',
        'default_pool_size = 1',
      ];
      writeFileSync(join(folder, 'pgbouncer.ini'), lines.join('\n'));
      return ['pgbouncer.ini'];
    },
    url,
    probe: (port) => runSql('postgres', url(port), 'SELECT 1'),
  });
}

describeDriver('postgres', lacks('postgres') || !findBinary('pgbouncer'))('behind PgBouncer', () => {
  const database = useDatabase(
    'postgres',
    `CREATE SCHEMA app; CREATE TABLE app.notes AS SELECT '1975-05-11'::date AS day, '\\x90'::bytea AS bytes;
    DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET bytea_output = escape', current_database()); END $$`,
  );
  let bouncer: Server;
  beforeAll(async () => {
    bouncer = await startPgBouncer(new URL(database.url));
  });
  afterAll(() => bouncer.stop());

  it.each([[[]], [['SET search_path = app']]])(
    'is exact and read-only, and leaves the session as it was, with onConnect %j',
    async (onConnect) => {
      const driver = await driverFor(bouncer.url, {
        pool: 3,
        onConnect,
        timezone: 'Asia/Tokyo',
        settings: { 'app.plan': 'pro' },
      });
      const reads = await Promise.all(
        [1, 2, 3, 4].map(() => rowsOf(driver, onConnect.length > 0 ? 'notes' : 'app.notes')),
      );
      expect(reads).toEqual(Array(4).fill([{ day: '1975-05-11', bytes: 'kA==' }]));
      expect(await ask(driver, `SELECT current_setting('app.plan') || current_setting('TimeZone')`, 'text')).toBe(
        'proAsia/Tokyo',
      );
      await expect(ask(driver, 'DELETE FROM app.notes')).rejects.toMatchObject({ cause: { code: '25006' } });

      const leftovers = `DO $$ BEGIN
      ASSERT NOT EXISTS (SELECT FROM pg_prepared_statements), 'prepared statements';
      ASSERT NOT EXISTS (SELECT FROM pg_settings WHERE source = 'session' AND name <> 'application_name'), 'settings';
      ASSERT coalesce(current_setting('app.plan', true), '') = '', 'request settings';
      UPDATE app.notes SET day = day;
    END $$`;
      await expect(runSql('postgres', bouncer.url, leftovers)).resolves.toBeUndefined();
    },
  );

  it('stops an aborted statement, time after time', { repeats: 5 }, async () => {
    const driver = await driverFor(bouncer.url);
    const context = fakeContext();
    const slow = ask(driver, SLOW.postgres, 'integer', context);
    await expect.poll(() => countSlow(database), PATIENTLY).toBe(1);
    context.abort();
    await expect(slow).rejects.toMatchObject({ code: 'timeout' });
    await expect.poll(() => countSlow(database), PATIENTLY).toBe(0);
    expect(await ask(driver, 'SELECT 7')).toBe(7);
  });
});
