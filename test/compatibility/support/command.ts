import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { manifest, PACKAGE } from './package.js';

interface Options {
  readonly cwd?: string;
  readonly env?: Record<string, string | undefined>;
}

function launch(args: string[], { cwd, env }: Options) {
  const child = spawn(process.execPath, [join(PACKAGE, manifest.bin.attache), ...args], {
    cwd,
    // The developer's own variables must not reach a configuration.
    env: { PATH: process.env.PATH, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const run = (args: string[], options: Options = {}) => launch(args, options).ended;

/** Starts a command that serves, and waits until it has printed its address. */
export async function start(args: string[], options: Options = {}) {
  const { child, output, ended } = launch(args, options);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', () => {
      const found = /listening.*?(http:\/\/[\w.]+:\d+)\D/i.exec(output.stdout)?.[1];
      if (found) resolve(found);
    });
    ended.then(({ stderr }) => reject(new Error(`attache ${args[0]} exited: ${stderr}`)));
  });
  function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    return ended;
  }
  return { url, output, stop };
}
