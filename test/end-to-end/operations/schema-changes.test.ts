import { expect, test } from 'vitest';
import { databaseWith, dataOf, describeEach, ENGINES, idsOf, outcome, serving } from '../safety/stores.js';

const SCHEMA = `
  CREATE TABLE users (id INT PRIMARY KEY, name VARCHAR(20), age INT, salary INT, tenant INT);
  CREATE TABLE posts (id INT PRIMARY KEY, user_id INT);
  INSERT INTO users VALUES (1, 'Ada', 36, 900, 1), (2, 'Bo', 41, 800, 2);
  INSERT INTO posts VALUES (7, 1);`;

const RESOURCES = {
  users: {
    table: 'users',
    hidden: ['salary', 'tenant'],
    scope: { tenant: 1 },
    relations: { posts: { many: 'posts', match: { id: 'user_id' } } },
  },
  posts: { table: 'posts' },
};

const ADA = { id: 1, name: 'Ada', age: 36 };
const GONE = [503, 'schema_changed'];

const retype = (engine, column, type) =>
  ({
    postgres: `ALTER TABLE users ALTER ${column} TYPE ${type} USING ${column}::${type}`,
    mysql: `ALTER TABLE users MODIFY ${column} ${type}`,
    sqlite: `ALTER TABLE users RENAME ${column} TO old; ALTER TABLE users ADD ${column} ${type};
      UPDATE users SET ${column} = old; ALTER TABLE users DROP old`,
  })[engine];

describeEach(ENGINES, 'while the service runs', (engine) => {
  /** Changes the schema under statements that have already been prepared. */
  async function after(change) {
    const database = await databaseWith(engine, SCHEMA);
    const app = await serving({ database: { url: database.url, pool: 1 }, resources: RESOURCES });
    for (const url of ['/users', '/users/1', '/users?include=posts', '/users?filter[age]=36'])
      dataOf(await app.get(url));
    await database.exec(change);
    return { ...app, exec: database.exec };
  }

  test('an added column waits for a restart, even once the schema is read again', async () => {
    const { get, exec } = await after("ALTER TABLE users ADD diagnosis VARCHAR(20) DEFAULT 'private'");
    expect(dataOf(await get('/users'))).toEqual([ADA]);
    await exec('ALTER TABLE users DROP age');
    expect(dataOf(await get('/users'))).toEqual([{ id: 1, name: 'Ada' }]);
    expect(outcome(await get('/users?filter[diagnosis]=private'))).toEqual([400, 'unknown_name']);
  });

  test('a dropped column disappears, and fails no request that does not name it', async () => {
    const { get } = await after('ALTER TABLE users DROP age');
    const answers = await Promise.all(['/users/1', '/users', '/users?include=posts'].map((url) => get(url)));
    const ada = { id: 1, name: 'Ada' };
    expect(answers.map(dataOf)).toEqual([ada, [ada], [{ ...ada, posts: [{ id: 7, user_id: 1 }] }]]);
    expect(outcome(await get('/users?filter[age]=36'))).toEqual([400, 'unknown_name']);
  });

  test('a hidden column that is dropped, or renamed, stays out of sight', async () => {
    const { get, exec } = await after('ALTER TABLE users RENAME COLUMN salary TO pay');
    expect(dataOf(await get('/users'))).toEqual([ADA]);
    await exec('ALTER TABLE users DROP age');
    expect(dataOf(await get('/users'))).toEqual([{ id: 1, name: 'Ada' }]);
  });

  test('a scope whose column is dropped lets no record through, until the column is back', async () => {
    const { get, exec } = await after('ALTER TABLE users RENAME COLUMN tenant TO org');
    for (const url of ['/users', '/users/2', '/users?total=true']) {
      const response = await get(url);
      expect(outcome(response)).toEqual(GONE);
      expect(response.text).not.toContain('tenant');
    }
    expect(idsOf(await get('/posts'))).toEqual([7]);
    await exec('ALTER TABLE users RENAME COLUMN org TO tenant');
    expect(dataOf(await get('/users'))).toEqual([ADA]);
  });

  test('a link whose column is dropped fails, rather than find nothing', async () => {
    const { get } = await after('ALTER TABLE posts DROP user_id');
    expect(outcome(await get('/users?include=posts'))).toEqual(GONE);
    expect(dataOf(await get('/posts'))).toEqual([{ id: 7 }]);
    expect(dataOf(await get('/users'))).toEqual([ADA]);
  });

  test('a dropped table fails only what needs it, and serves again once it is back', async () => {
    const { get, exec } = await after('DROP TABLE posts');
    for (const url of ['/posts', '/users?include=posts', '/users?filter[posts.id]=7']) {
      expect(outcome(await get(url)), url).toEqual(GONE);
    }
    expect(dataOf(await get('/users'))).toEqual([ADA]);
    await exec('CREATE TABLE posts (id INT PRIMARY KEY, user_id INT); INSERT INTO posts VALUES (8, 1)');
    expect(idsOf(await get('/users/1/posts'))).toEqual([8]);
  });

  test('an integer column that is widened gives its new values exactly', async () => {
    const { get } = await after(`${retype(engine, 'age', 'BIGINT')}; UPDATE users SET age = 1000000000000000003`);
    expect(dataOf(await get('/users'))).toEqual([{ ...ADA, age: '1000000000000000003' }]);
    expect(idsOf(await get('/users?filter[age]=1000000000000000003'))).toEqual([1]);
  });

  test('an integer column that becomes text gives its text', async () => {
    const { get } = await after(`${retype(engine, 'age', 'VARCHAR(20)')}; UPDATE users SET age = '036 or so'`);
    expect(dataOf(await get('/users'))).toEqual([{ ...ADA, age: '036 or so' }]);
    expect(idsOf(await get('/users?filter[age]=36'))).toEqual([]);
  });

  test('an integer column that becomes text keeps its leading zeros', async () => {
    const { get } = await after(`${retype(engine, 'age', 'VARCHAR(20)')}; UPDATE users SET age = '036'`);
    expect(dataOf(await get('/users'))).toEqual([{ ...ADA, age: '036' }]);
  });

  test('a column that a scope compares may change its type', async () => {
    const { get } = await after(retype(engine, 'tenant', 'VARCHAR(20)'));
    expect(dataOf(await get('/users'))).toEqual([ADA]);
  });

  test('an integer column that becomes a decimal keeps its fraction', async () => {
    const { get } = await after(`${retype(engine, 'age', 'DECIMAL(6,2)')}; UPDATE users SET age = 36.5`);
    expect(dataOf(await get('/users'))).toEqual([{ ...ADA, age: engine === 'sqlite' ? 36.5 : '36.50' }]);
  });
});
