import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

/** The built command: `npm test` builds it first. */
export const BIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

interface Options {
  readonly cwd?: string;
  readonly env?: Record<string, string | undefined>;
}

function spawnCli(args: string[], { cwd, env }: Options) {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd,
    env: { ...process.env, HOST: undefined, PORT: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  return { child, output, ended };
}

/** Runs a command to its end, and gives `{ code, stdout, stderr }`. */
export function runCli(args: string[], options: Options = {}) {
  return spawnCli(args, options).ended;
}

/** Starts `serve` or `demo`, on a free port unless `--port` or `env.PORT` is set, and waits until it listens. */
export async function startCli(args: string[], options: Options = {}) {
  const { child, output, ended } = spawnCli(args, { ...options, env: { PORT: '0', ...options.env } });
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', () => {
      const found = /listening on (http:\/\/\S+:\d+)\D/i.exec(output.stdout)?.[1];
      if (found) resolve(found);
    });
    ended.then(({ code, stderr }) => reject(new Error(`attache ${args.join(' ')} exited with ${code}: ${stderr}`)));
  });

  async function get(path: string, headers = {}) {
    const response = await fetch(url + path, { headers });
    const text = await response.text();
    const isJson = /json/.test(response.headers.get('content-type') ?? '');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : undefined, text };
  }

  function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    return ended;
  }

  return { url, child, output, ended, get, stop };
}
