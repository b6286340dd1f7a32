import { readdirSync } from 'node:fs';
import { describe, onTestFinished } from 'vitest';
import { canStart, createTestDatabase, serverUrl, startRedis } from '../support/servers.js';
import { ofCall } from './support/answers.js';
import { run, start } from './support/command.js';
import { folderWith } from './support/folder.js';
import { open } from './support/library.js';
import { manifest } from './support/package.js';
import { recording } from './support/recording.js';
import { CONFIG, useWorld } from './support/world.js';

const { same } = recording('commands');
const world = useWorld();

const SMALL = 'resources: { rows: { data: [{ id: 1 }] } }';

async function outcome(args: string[], options = {}) {
  const { code, stdout, stderr } = await run(args, options);
  return { code, saysWhy: code === 0 ? undefined : stderr !== '', prints: code === 0 ? stdout !== '' : undefined };
}

async function served(args: string[], options = {}, signal?: NodeJS.Signals) {
  const { url, stop } = await start(args, options);
  onTestFinished(() => void stop());
  const { status } = await fetch(`${url}/readyz`);
  return { host: new URL(url).hostname, status, code: (await stop(signal)).code };
}

for (const line of [
  '',
  '--help',
  '-h',
  'help serve',
  'serve --help',
  'check',
  'check --config other.yaml',
  'check --config broken.yaml',
  'openapi',
  'warm rows',
  'init',
  'nothing',
  'check --nothing',
]) {
  same(`attache ${line}`, () => {
    const cwd = folderWith({ 'attache.config.yaml': SMALL, 'other.yaml': SMALL, 'broken.yaml': 'nothing: 1' });
    return outcome(line.split(' ').filter(Boolean), { cwd });
  });
}

for (const flag of ['--version', '-v']) {
  same(`attache ${flag}`, async () => (await run([flag])).stdout.trim() === manifest.version);
}

for (const kind of ['source', 'link']) {
  same(`attache new ${kind} NAME`, async () => {
    const cwd = folderWith();
    const create = () => outcome(['new', kind, 'mine'], { cwd });
    return { first: await create(), again: await create(), files: readdirSync(cwd) };
  });
}

same('attache init --database URL', async () => {
  const cwd = folderWith();
  const init = () => outcome(['init', '--database', world.database.url], { cwd });
  const [first, again] = [await init(), await init()];
  const attache = await open(`${cwd}/attache.config.yaml`);
  const query = { fields: 'title', include: { author: { fields: 'name', count: 'posts' } } };
  return { first, again, answer: await ofCall(attache.get('posts', 1, query)) };
});

same('attache check, when a source fails', () => {
  const config = `resources: { api: { http: { url: '${world.remote.url}/down/{id}' } } }`;
  return run(['check'], { cwd: folderWith({ 'attache.config.yaml': config }) }).then(({ code }) => code);
});

for (const [name, args, env, dotEnv] of [
  ['--host and --port', ['--host', '127.0.0.1', '--port', '0'], { HOST: 'localhost', PORT: 'none' }, ''],
  ['HOST and PORT', [], { HOST: 'localhost', PORT: '0' }, 'PORT=none'],
  ['PORT in .env', [], {}, 'PORT=0'],
] as const) {
  same(`attache serve with ${name}`, async () => {
    const cwd = folderWith({ 'attache.config.yaml': SMALL, '.env': dotEnv });
    return served(['serve', ...args], { cwd, env });
  });
}

same('attache demo, until SIGINT', () => served(['demo', '--host', '127.0.0.1', '--port', '0'], {}, 'SIGINT'));

describe.skipIf(!serverUrl('postgres') || !canStart('redis'))('with servers', () => {
  // A Redis of their own, as both commands write under the default prefix.
  async function redisUrl() {
    const { url, stop } = await startRedis();
    onTestFinished(stop);
    return url;
  }

  same('attache demo --database URL --redis URL', async () => {
    const database = await createTestDatabase('postgres');
    onTestFinished(database.drop);
    const answer = await served(['demo', '--port', '0', '--database', database.url, '--redis', await redisUrl()]);
    return {
      ...answer,
      filled: (await database.query("SELECT 1 FROM pg_tables WHERE schemaname = 'public'")).length > 0,
    };
  });

  same('attache warm RESOURCE --config FILE', async () =>
    outcome(['warm', 'customers', '--config', CONFIG], { env: { ...world.env, REDIS_URL: await redisUrl() } }),
  );
});
