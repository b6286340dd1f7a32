import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench.js';
import { benchPath } from './paths.js';

export type Env = Readonly<Record<string, string>>;

/** Attaché with a file of `config/` and perhaps a module of this folder to load first, or a program of `peers/`. */
export type Program =
  { readonly config: string; readonly preload?: string } | { readonly peer: string; readonly args?: readonly string[] };

export interface Server {
  readonly pid: number;
  readonly port: number;
  readonly startUpMs: number;
}

const START_MS = 120_000;
const STOP_MS = 15_000;

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function commandLine({ options }: Bench, label: string, program: Program): string[] {
  if ('peer' in program) return [benchPath(`dist/peers/${program.peer}.js`), ...(program.args ?? [])];
  const profiling = options.profileFolder
    ? ['--cpu-prof', `--cpu-prof-dir=${options.profileFolder}`, `--cpu-prof-name=${label}.cpuprofile`]
    : [];
  const serve = [benchPath('../dist/cli/main.js'), 'serve', '--config', benchPath(`config/${program.config}.yaml`)];
  const preload = program.preload ? ['--import', new URL(`${program.preload}.js`, import.meta.url).href] : [];
  return [...profiling, ...preload, ...options.nodeOptions, ...serve];
}

function isUp(port: number): Promise<boolean> {
  return fetch(`http://127.0.0.1:${port}/healthz`).then(
    ({ ok }) => ok,
    () => false,
  );
}

/** A fresh process with an empty cache, its log discarded. `label` names its Redis keys and its profile. */
export async function startServer(bench: Bench, label: string, program: Program, env: Env = {}): Promise<Server> {
  const port = await freePort();
  const started = performance.now();
  const child = spawn(process.execPath, commandLine(bench, label, program), {
    stdio: ['ignore', 'ignore', 'inherit'],
    // Nothing is inherited, so that the shell's NODE_OPTIONS or Stripe key cannot reach a contender.
    env: {
      NODE_ENV: 'production',
      PORT: String(port),
      DATABASE_URL: bench.database.url,
      REDIS_URL: bench.options.redisUrl,
      REDIS_PREFIX: `${bench.prefix}:${label}`,
      ...env,
    },
  });
  const exited = once(child, 'exit');
  bench.running.add(async () => {
    child.kill('SIGTERM');
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_MS);
    await exited;
    clearTimeout(timer);
  });

  while (!(await isUp(port))) {
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`${label} ended while starting.`);
    if (performance.now() - started > START_MS) throw new Error(`${label} did not start in ${START_MS / 1000} s.`);
    await sleep(50, undefined, { signal: bench.interrupted });
  }
  return { pid: child.pid as number, port, startUpMs: performance.now() - started };
}
