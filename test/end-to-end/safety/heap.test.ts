import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startCli } from '../../support/cli.js';
import { createTestDatabase, type TestDatabase } from '../../support/servers.js';
import { dataOf, describeEach, ENGINES, idsOf, outcome, range } from './stores.js';

vi.setConfig({ testTimeout: 300_000, hookTimeout: 300_000 });

const REFUSED = [422, 'limit_exceeded'];
const point = { lat: 'lat', lng: 'lng' };

/** `attache serve` with a heap of 256 MB, started again if it has died, so that one fault fails one test. */
function useCappedServer(prepare) {
  const cwd = mkdtempSync(join(tmpdir(), 'attache-heap-'));
  let server: Awaited<ReturnType<typeof startCli>> | undefined;
  beforeAll(async () => {
    // A refusal has to come from a limit on size, not from the deadline.
    const config = { limits: { timeout: '5m' }, ...(await prepare(cwd)) };
    writeFileSync(join(cwd, 'attache.config.json'), JSON.stringify(config));
  });
  afterAll(async () => {
    await server?.stop('SIGKILL');
    rmSync(cwd, { recursive: true });
  });
  return async (path) => {
    server ??= await startCli(['serve'], { cwd, env: { NODE_OPTIONS: '--max-old-space-size=256' } });
    try {
      const response = await server.get(path);
      expect(idsOf(await server.get('/teams?limit=1'))).toEqual([1]);
      return response;
    } catch (cause) {
      const { stderr } = await server.stop('SIGKILL');
      server = undefined;
      throw new Error(`The server did not outlive ${path.slice(0, 80)}: ${/FATAL.*/.exec(stderr) ?? cause}`);
    }
  };
}

function schema(engine) {
  const repeated = (text, times) =>
    engine === 'sqlite' ? `replace(hex(zeroblob(${times})), '00', '${text}')` : `repeat('${text}', ${times})`;
  const long = engine === 'mysql' ? 'LONGTEXT' : 'TEXT';
  return `
    CREATE TABLE teams (id INT PRIMARY KEY);
    INSERT INTO teams VALUES ${range(1000, (id) => `(${id})`)};
    CREATE TABLE members (id INT PRIMARY KEY, team_id INT, name VARCHAR(40));
    INSERT INTO members SELECT (a.id - 1) * 1000 + b.id, a.id, 'A name of the usual length' FROM teams a, teams b WHERE a.id <= 250;
    CREATE INDEX by_team ON members (team_id);
    CREATE TABLE lists (id INT PRIMARY KEY, member_ids ${long});
    INSERT INTO lists VALUES (1, '${range(400_000)}'), (2, ${repeated('1,', 6_000_000)});
    CREATE TABLE texts (id INT PRIMARY KEY, body ${long}, quotes ${long}, doc ${engine === 'postgres' ? 'JSONB' : 'JSON'});
    INSERT INTO texts VALUES (1, ${repeated('x', 200_000)}, ${repeated('€"', 50_000)}, '${JSON.stringify(range(20_000, () => ({})))}');`;
}

describeEach(ENGINES, 'with a heap of 256 MB', (engine) => {
  let database: TestDatabase;
  afterAll(() => database.drop());
  const get = useCappedServer(async () => {
    database = await createTestDatabase(engine);
    await database.exec(schema(engine));
    const copies = (column) => ({ sql: `SELECT id, (SELECT ${column} FROM texts) AS content FROM teams` });
    return {
      database: database.url,
      resources: {
        teams: { table: 'teams', relations: { members: { many: 'members', match: { id: 'team_id' } } } },
        members: { table: 'members', relations: { team: { one: 'teams', match: { team_id: 'id' } } } },
        lists: { table: 'lists', relations: { members: { many: 'members', list: { member_ids: 'id' } } } },
        wide: copies('body'),
        quoted: copies('quotes'),
        documents: copies('doc'),
      },
    };
  });

  test.each([
    ['a cyclic include', '/teams?limit=3&include=members.team.members.team.members'],
    ['an include of a whole table', '/teams?limit=1000&include=members'],
    ['a list cell of 400,000 ids', '/lists/1?fields=id&include=members'],
    ['200 MB of wide rows', '/wide?limit=1000'],
    ['200 MB of text that must be escaped', '/quoted?limit=1000'],
    ['a filter that nests too deep', `/teams?filter${'[not]'.repeat(2000)}[id]=1`],
    ['a filter through too many relations', `/teams?filter[${'members.team.'.repeat(50)}id]=1`],
  ])('%s is refused, and the next request is served', async (_, path) => {
    expect(outcome(await get(path))).toEqual(REFUSED);
  });

  test.each([
    ['JSON that is small as text and large as objects', '/documents?limit=1000'],
    ['a list cell of six million repeats', '/lists/2?fields=id&include=members'],
  ])('%s is served or refused, and so is the next request', async (_, path) => {
    expect([[200, undefined], REFUSED]).toContainEqual(outcome(await get(path)));
  });

  test('800,000 small JSON objects are served', async () => {
    expect(dataOf(await get('/documents?limit=40'))).toHaveLength(40);
  });

  test('99,099 records are served', async () => {
    const teams = dataOf(await get('/teams?limit=99&include=members'));
    expect(teams.flatMap(({ members }) => members)).toHaveLength(99_000);
  });

  test.each([
    ['text', '/wide?limit=320', 320],
    ['text outside Latin-1', '/quoted?limit=250', 250],
  ])('over 60 MB of %s is served', async (_, path, length) => {
    expect(dataOf(await get(path))).toHaveLength(length);
  });

  test('large answers that are asked for at once are each served or told to wait', async () => {
    const answers = await Promise.all(range(6, () => get('/wide?limit=300').then(({ status }) => status)));
    expect(answers.filter((status) => status !== 503)).toContain(200);
    expect(answers.filter((status) => ![200, 503].includes(status))).toEqual([]);
  });
});

describeEach(['memory'], 'with a heap of 256 MB', () => {
  const get = useCappedServer((folder) => {
    const shops = range(150_000, (id) => `${id},${1 + (id % 1000)},${(id % 400) / 1e4},${Math.floor(id / 400) / 1e4}`);
    writeFileSync(join(folder, 'shops.csv'), `id,team_id,lat,lng\n${shops.join('\n')}\n`);
    const near = { many: 'shops', near: { from: point, to: point, within: '50km' } };
    return {
      resources: {
        teams: {
          data: range(1000, (id) => ({ id, lat: id / 1e5, lng: 0 })),
          relations: { shops: { many: 'shops', match: { id: 'team_id' } }, near, nearest: { ...near, limit: 1 } },
        },
        shops: { file: 'shops.csv', relations: { team: { one: 'teams', match: { team_id: 'id' } } } },
      },
    };
  });

  test.each([
    ['a cyclic include', '/teams?limit=100&include=shops.team.shops.team.shops'],
    ['a radius that takes in a whole large file, for each of 1,000 parents', '/teams?limit=1000&include=near'],
  ])('%s is refused, and the next request is served', async (_, path) => {
    expect(outcome(await get(path))).toEqual(REFUSED);
  });

  test('that radius can be counted, and its nearest record found', async () => {
    const teams = dataOf(await get('/teams?limit=3&count=near&include=nearest'));
    expect(teams.map(({ _count, nearest }) => [_count.near, nearest.length])).toEqual(range(3, () => [150_000, 1]));
  });
});

describeEach(['an API'], 'with a heap of 256 MB', () => {
  const padding = Buffer.alloc(2 ** 20, 'x');
  const api = createServer(async (request, response) => {
    const [, megabytes, id] = request.url.split('/');
    response.writeHead(200, { 'content-type': 'application/json' }).write(`{"id":${id},"text":"`);
    for (let sent = 0; sent < megabytes && !response.destroyed; sent++) {
      await new Promise((resolve) => response.write(padding, resolve));
    }
    response.end('"}');
  });
  afterAll(() => api.close().closeAllConnections());
  const get = useCappedServer(async () => {
    await once(api.listen(0, '127.0.0.1'), 'listening');
    const sized = (size) => ({ http: { url: `http://127.0.0.1:${api.address().port}/${size}/{id}`, timeout: '5m' } });
    const relations = Object.fromEntries(
      ['endless', 'large'].map((name) => [name, { one: name, match: { id: 'id' } }]),
    );
    return {
      resources: { teams: { data: range(40, (id) => ({ id })), relations }, endless: sized(1e9), large: sized(15) },
    };
  });

  test('replies that never end fail their parents, and the next request is served', async () => {
    const alone = await get('/teams?limit=1&include=endless');
    expect(alone.body.errors).toMatchObject([{ ids: [1], code: 'source_invalid_reply' }]);
    // A reply that outruns the others meets its own limit before they meet the one that they share.
    const { errors } = (await get('/teams?limit=20&include=endless')).body;
    expect(errors.flatMap(({ ids }) => ids).sort((a, b) => a - b)).toEqual(range(20));
    for (const { message } of errors) expect(message).toContain('upstreamBytes');
  });

  test('replies that each fit, but not together, fail their parents', async () => {
    const { body } = await get('/teams?limit=40&include=large&large.fields=id');
    const served = body.data.filter(({ large }) => large !== null).map(({ id }) => id);
    expect(served.length).toBeLessThanOrEqual(4);
    const ids = range(40).filter((id) => !served.includes(id));
    expect(body.errors).toMatchObject([{ ids, message: expect.stringContaining('responseBytes') }]);
  });

  test('a reply just within the limit is served', async () => {
    expect(dataOf(await get('/teams/1/large')).text).toHaveLength(15 * 2 ** 20);
  });
});
