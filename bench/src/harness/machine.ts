import { readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, loadavg, release, totalmem, type } from 'node:os';
import type { Bench } from './bench.js';
import { benchPath } from './paths.js';
import { figure, table } from './report.js';

function manifest(folder: string): { version: string; dependencies: Record<string, string> } {
  return JSON.parse(readFileSync(benchPath(`${folder}/package.json`), 'utf8'));
}

export async function describeMachine({ database, redis }: Bench): Promise<string> {
  const { rows } = await database.client.query(
    "SELECT current_setting('server_version') AS version, current_setting('shared_buffers') AS buffers",
  );
  const redisVersion = /redis_version:(\S+)/.exec(await redis.info('server'))?.[1];
  const peers = Object.keys(manifest('.').dependencies).map(
    (name) => `${name} ${manifest(`node_modules/${name}`).version}`,
  );
  const facts = [
    ['Command', ['`npm run bench --', ...process.argv.slice(2)].join(' ').concat('`')],
    ['Date', new Date().toISOString().slice(0, 10)],
    ['Hardware', `${availableParallelism()} cores of ${cpus()[0]?.model}, ${figure(totalmem() / 2 ** 30)} GiB`],
    ['System', `${type()} ${release()} ${arch()}, load average ${figure(loadavg()[0] ?? Number.NaN, 2)} at the start`],
    ['Servers', `PostgreSQL ${rows[0].version} with ${rows[0].buffers} of shared buffers, Redis ${redisVersion}`],
    ['Attaché', `${manifest('..').version} on Node ${process.versions.node}`],
  ];
  return `${table(['Run', ''], facts)}\n\nThe peers use ${peers.join(', ')}.`;
}
