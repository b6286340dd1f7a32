import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export type ServerKind = 'postgres' | 'mysql' | 'redis';

export interface Server {
  readonly url: string;
  readonly port: number;
  /** Ends it for good and removes its files. */
  stop(): Promise<void>;
  /** Ends it as a crash would. */
  kill(): Promise<void>;
  /** After `kill`: the same port and files again. */
  start(): Promise<void>;
  /** Leaves its sockets open and silent. */
  freeze(): void;
  thaw(): void;
}

interface Recipe {
  readonly command: string;
  readonly folder: string;
  readonly user?: { readonly uid: number; readonly gid: number };
  /** The signal on which it exits at once but tidily. */
  readonly stopSignal?: NodeJS.Signals;
  args(port: number): string[];
  url(port: number): string;
  /** Rejects until the server answers. */
  probe(port: number): Promise<unknown>;
}

const BINARIES = {
  postgres: ['initdb', 'postgres'],
  mysql: ['mariadb-install-db', 'mariadbd'],
  redis: ['redis-server'],
};
const DEBIAN_POSTGRES = '/usr/lib/postgresql';

export function urlVariable(kind: ServerKind): string {
  return `ATTACHE_TEST_${kind.toUpperCase()}_URL`;
}

/** The server that all tests share, or undefined when there is none and its tests must skip. */
export function serverUrl(kind: ServerKind): string | undefined {
  return process.env[urlVariable(kind)] || undefined;
}

export function findBinary(name: string): string | undefined {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).sort().reverse() : [];
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  folders.push(...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')));
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Whether a test can start a server of its own. */
export function canStart(kind: ServerKind): boolean {
  return BINARIES[kind].every(findBinary);
}

/** Below the range that the system gives to clients, one of which could take it while its server is down. */
export async function freePort(): Promise<number> {
  const port = randomInt(10_000, 30_000);
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch {
    return freePort();
  }
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Repeats `attempt` until it stops throwing, or `hopeless` says that it never will. */
export async function retry(attempt: () => Promise<unknown>, hopeless = () => false): Promise<void> {
  const deadline = Date.now() + 90_000;
  for (;;) {
    try {
      await attempt();
      return;
    } catch (error) {
      if (hopeless() || Date.now() > deadline) throw error;
      await sleep(40);
    }
  }
}

export async function startServer(recipe: Recipe): Promise<Server> {
  let child: ChildProcess | undefined;
  let port = 0;
  const running = () => child?.pid !== undefined && child.exitCode === null && child.signalCode === null;
  const killAtExit = () => signal('SIGKILL');

  // PostgreSQL serves each connection from a child in a process group of its own.
  function signal(name: NodeJS.Signals) {
    if (!child || !running()) return;
    const children = spawnSync('pgrep', ['-P', String(child.pid)], { encoding: 'utf8' }).stdout?.match(/\d+/g) ?? [];
    child.kill(name);
    for (const pid of children) {
      try {
        process.kill(Number(pid), name);
      } catch {
        // It has ended by itself.
      }
    }
  }

  async function end(name: NodeJS.Signals) {
    if (!child || !running()) return;
    const exited = once(child, 'exit');
    signal(name);
    signal('SIGCONT');
    await exited;
  }

  async function start() {
    if (running()) return;
    let output = '';
    child = spawn(findBinary(recipe.command) ?? recipe.command, recipe.args(port), {
      cwd: recipe.folder,
      ...recipe.user,
    });
    child.on('error', (error) => (output += error.message));
    for (const stream of [child.stdout, child.stderr])
      stream?.on('data', (text) => (output = (output + text).slice(-4000)));
    try {
      await retry(
        () => recipe.probe(port),
        () => !running(),
      );
    } catch (cause) {
      await end('SIGKILL');
      throw new Error(`${recipe.command} did not start:\n${output}`, { cause });
    }
  }

  async function stop() {
    await end(recipe.stopSignal ?? 'SIGKILL');
    process.off('exit', killAtExit);
    rmSync(recipe.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  process.setMaxListeners(process.getMaxListeners() + 1).on('exit', killAtExit);
  // Another process can take a free port before the server does.
  for (let attempt = 1; !running(); attempt++) {
    port = await freePort();
    await start().catch(async (error) => {
      if (attempt < 3) return;
      await stop();
      throw error;
    });
  }
  /** A signal reaches a process's threads one by one, and a late one could still answer. */
  function freeze() {
    signal('SIGSTOP');
    const states = () => spawnSync('ps', ['-L', '-o', 'stat=', '-p', String(child?.pid)], { encoding: 'utf8' }).stdout;
    for (let look = 0; look < 100 && /^[RSD]/m.test(states() ?? ''); look++);
  }
  const thaw = () => signal('SIGCONT');
  return { url: recipe.url(port), port, start, stop, kill: () => end('SIGKILL'), freeze, thaw };
}
