import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { freePort, retry, type Server, startServer } from './servers-process.js';

const SLOTS = 16_384;

/** One command on a connection of its own. */
export async function redisCommand(server: { readonly url: string }, name: string, ...args: (string | number)[]) {
  const client = new Redis(server.url, { lazyConnect: true, retryStrategy: null, commandTimeout: 10_000 });
  client.on('error', () => {});
  try {
    await client.connect();
    return await client.call(name, ...args);
  } finally {
    if (client.status !== 'end') client.disconnect();
  }
}

function startNode(lines: string[], flags: string[] = []): Promise<Server> {
  const folder = mkdtempSync(join(tmpdir(), 'attache-redis-'));
  const file = join(folder, 'redis.conf');
  writeFileSync(file, ['bind 127.0.0.1', ...lines].join('\n'));
  const url = (port: number) => `redis://127.0.0.1:${port}`;
  return startServer({
    folder,
    command: 'redis-server',
    args: (port) => [file, ...flags, '--port', String(port)],
    url,
    probe: (port) => redisCommand({ url: url(port) }, 'ping'),
  });
}

async function waitFor(server: Server, command: [string, ...string[]], expected: RegExp): Promise<void> {
  await retry(async () => {
    const reply = String(await redisCommand(server, ...command));
    if (!expected.test(reply)) throw new Error(`${command.join(' ')} still gives ${reply}`);
  });
}

async function stopAll(servers: Server[]): Promise<void> {
  await Promise.all(servers.map((server) => server.stop()));
}

/** It saves nothing unless told to, so it comes back empty from `kill`. */
export function startRedis(lines: string[] = []): Promise<Server> {
  return startNode(['save ""', 'repl-diskless-sync-delay 0', ...lines]);
}

/** Three masters. `urls` is the value for `redis.cluster`. */
export async function startRedisCluster() {
  const nodes: Server[] = [];
  let firstBus = 0;
  for (let index = 0; index < 3; index++) {
    const bus = await freePort();
    const node = await startRedis(['cluster-enabled yes', `cluster-port ${bus}`]);
    const [from, to] = [Math.floor((SLOTS * index) / 3), Math.floor((SLOTS * (index + 1)) / 3) - 1];
    await redisCommand(node, 'cluster', 'addslotsrange', from, to);
    if (nodes[0]) await redisCommand(node, 'cluster', 'meet', '127.0.0.1', nodes[0].port, firstBus);
    else firstBus = bus;
    nodes.push(node);
  }
  for (const node of nodes) await waitFor(node, ['cluster', 'info'], /cluster_state:ok/);
  return { nodes, urls: nodes.map((node) => node.url), stop: () => stopAll(nodes) };
}

/** A master, its replica and a sentinel. `sentinels` and `name` are the values for the `redis` keys of those names. */
export async function startRedisSentinel() {
  const name = 'main';
  const master = await startRedis();
  const replica = await startRedis([`replicaof 127.0.0.1 ${master.port}`]);
  await waitFor(replica, ['info', 'replication'], /master_link_status:up/);
  const sentinel = await startNode(
    [`sentinel monitor ${name} 127.0.0.1 ${master.port} 1`, `sentinel down-after-milliseconds ${name} 2000`],
    ['--sentinel'],
  );
  await waitFor(sentinel, ['sentinel', 'replicas', name], /master-link-status,ok/);
  const sentinels = [`127.0.0.1:${sentinel.port}`];
  return { name, sentinels, master, replica, sentinel, stop: () => stopAll([sentinel, replica, master]) };
}
