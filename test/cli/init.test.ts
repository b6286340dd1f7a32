import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { plural, singular, wordsOf } from '../../src/cli/init/words.js';
import { scratch } from '../sources/file/scratch.js';
import { runCli, startCli } from '../support/cli.js';
import { createTestDatabase, serverUrl } from '../support/servers.js';

const env = { DATABASE_URL: undefined, ATTACHE_DATABASE_URL: undefined };
const init = (cwd, url, more = {}) => runCli(['init', '--database', url], { cwd, env: { ...env, ...more } });
const read = (cwd, name = 'attache.config.yaml') => readFileSync(join(cwd, name), 'utf8');

async function serve(cwd) {
  const server = await startCli(['serve'], { cwd, env });
  onTestFinished(async () => void (await server.stop()));
  return server;
}

function folderWithSqlite(sql, files = {}) {
  const cwd = scratch(files);
  new Sqlite(join(cwd, 'app.db')).exec(sql).close();
  return cwd;
}

describe('attache init', () => {
  it('writes a configuration that `serve` takes with no edit, and names a URL that works', async () => {
    const cwd = folderWithSqlite(`
      CREATE TABLE users (id integer PRIMARY KEY);
      CREATE TABLE posts (id integer PRIMARY KEY, user_id integer REFERENCES users);
      INSERT INTO users VALUES (1);
      INSERT INTO posts VALUES (2, 1);`);
    const { stdout } = await init(cwd, 'sqlite:./app.db');
    expect(stdout).toContain('2 resources and 2 relations');
    expect(readdirSync(cwd).sort()).toEqual(['app.db', 'attache.config.yaml']);
    expect(read(cwd).split('\n')[0]).toBe(
      '# yaml-language-server: $schema=./node_modules/attache-relations/attache.schema.json',
    );
    const { body } = await (await serve(cwd)).get(/:3000(\S+include\S+)/.exec(stdout)?.[1] ?? '');
    expect(body.data).toEqual([{ id: 2, user_id: 1, user: { id: 1 } }]);
  });

  it.for(['attache.config.yaml', 'attache.config.ts'])('writes nothing beside an existing %s', async (name) => {
    const cwd = folderWithSqlite('CREATE TABLE users (id integer PRIMARY KEY)', { [name]: 'mine' });
    const { code, stderr } = await init(cwd, 'sqlite:app.db');
    expect([code, read(cwd, name), readdirSync(cwd).length]).toEqual([1, 'mine', 2]);
    expect(stderr).toContain(`${name} already exists`);
  });

  it.for([
    [[], /--database URL/],
    [['postgres://me:hunter2@127.0.0.1/app'], /--database URL/],
    [['--database', 'oracle://me:hunter2@127.0.0.1/app'], /starts with postgres:/],
    [['--database', 'sqlite:missing.db'], /missing\.db/],
    [['--database', 'sqlite:app.db'], /no table to serve.*\n.*Left out migrations/],
  ] as const)('refuses %j, leaving no file and showing no password', async ([args, message]) => {
    const cwd = folderWithSqlite('CREATE TABLE migrations (id integer PRIMARY KEY)');
    const { code, stderr } = await runCli(['init', ...args], { cwd });
    expect([code, readdirSync(cwd)]).toEqual([1, ['app.db']]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toContain('hunter2');
  });

  it.for([
    ['category', 'categories'],
    ['status', 'statuses'],
    ['address', 'addresses'],
    ['person', 'people'],
    ['movie', 'movies'],
    ['warehouse', 'warehouses'],
    ['batch', 'batches'],
    ['day', 'days'],
    ['menu', 'menus'],
    ['staff', 'staff'],
  ])('knows %s from %s', ([one, many]) => {
    for (const word of [one, many]) expect([...singular(wordsOf(word)), ...plural(wordsOf(word))]).toEqual([one, many]);
  });
});

describe.skipIf(!serverUrl('mysql'))('attache init, with a password in the URL', () => {
  const user = `init_${randomBytes(4).toString('hex')}`;
  const accounts = ['%', 'localhost'].map((host) => `'${user}'@'${host}'`);
  let database: Awaited<ReturnType<typeof createTestDatabase>>;
  let url: string;
  let urlWithParameter: string;

  beforeAll(async () => {
    database = await createTestDatabase('mysql');
    const { host, pathname, search } = new URL(database.url);
    await database.exec(`
      CREATE TABLE users (id int PRIMARY KEY);
      INSERT INTO users VALUES (1);
      CREATE USER ${accounts.map((account) => `${account} IDENTIFIED BY 'hunter2$''#'`)};
      GRANT SELECT ON ${pathname.slice(1)}.* TO ${accounts}`);
    url = `mysql://${user}:hunter2$'%23@${host}${pathname}${search}`;
    urlWithParameter = `mysql://${user}@${host}${pathname}?password=hunter2$%27%23${search.replace('?', '&')}`;
  });
  afterAll(() => database.exec(`DROP USER IF EXISTS ${accounts}`).finally(database.drop));

  it('keeps it in a new .env that only its owner can read', async () => {
    for (const given of [url, urlWithParameter]) {
      const cwd = scratch();
      const { stdout } = await init(cwd, given);
      expect(read(cwd)).toContain(`\ndatabase: \${DATABASE_URL}\n`);
      expect(read(cwd) + stdout).not.toContain('hunter2');
      expect(statSync(join(cwd, '.env')).mode & 0o777).toBe(0o600);
      expect((await (await serve(cwd)).get('/users')).body.data).toEqual([{ id: 1 }]);
    }
  });

  it('leaves an existing .env alone, and says what to add', async () => {
    const cwd = scratch({ '.env': 'OTHER=1' });
    const { stdout } = await init(cwd, url);
    expect(read(cwd, '.env')).toBe('OTHER=1');
    expect(stdout).toContain('add this line to it.\n  DATABASE_URL=');
    expect(stdout).not.toContain('hunter2');
  });

  it('asks for nothing if .env has the URL already', async () => {
    const { stdout } = await init(scratch({ '.env': `DATABASE_URL=${url}` }), url);
    expect(stdout).toContain('.env already sets');
  });

  it('takes another variable if DATABASE_URL names another database', async () => {
    const cwd = scratch();
    await init(cwd, url, { DATABASE_URL: 'sqlite:other.db' });
    expect(read(cwd)).toContain(`\ndatabase: \${ATTACHE_DATABASE_URL}\n`);
    expect(read(cwd, '.env')).toMatch(/^ATTACHE_DATABASE_URL=/);
  });

  it('writes nothing if the login is refused', async () => {
    const cwd = scratch();
    const { code, stderr } = await init(cwd, url.replace('hunter2', 'hunter3'));
    expect([code, readdirSync(cwd)]).toEqual([1, []]);
    expect(stderr).toContain('refused the login');
    expect(stderr).not.toContain('hunter3');
  });
});
