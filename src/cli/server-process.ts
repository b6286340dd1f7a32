import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { destination, type Logger, pino } from 'pino';
import { quoted } from '../model/errors.js';
import type { Address } from '../start-server.js';

/** Up to this size the heap may grow freely. */
const SMALL_HEAP = 96 * 1024 * 1024;
const LEAST_PERCENT = 20;
const HEAP_POLL_MS = 1000;

/**
 * Between full collections V8 lets the heap grow by a multiple of what is live. With a full cache that wastes memory,
 * and a small multiple would collect a small heap all the time, so the multiple is made to follow the heap.
 */
export function keepHeapSmall(): void {
  function adjust(): void {
    const percent = Math.round(100 * (SMALL_HEAP / getHeapStatistics().used_heap_size - 1));
    setFlagsFromString(`--heap-growing-percent=${Math.max(LEAST_PERCENT, percent)}`);
  }
  adjust();
  setInterval(adjust, HEAP_POLL_MS).unref();
}

/** The first of the signals to arrive. Later ones are ignored, since under npm one Ctrl-C arrives twice. */
export function stopSignal(...more: NodeJS.Signals[]): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', ...more] as const) process.on(signal, resolve);
  });
}

const PARENT_POLL_MS = 250;

/** `npm start` and `npx` pass a signal to their shell, which may die without passing it on. Otherwise never resolves. */
export function npmStopped(): Promise<void> {
  const parent = process.ppid;
  return new Promise((resolve) => {
    if (!['start', 'npx'].includes(process.env.npm_lifecycle_event ?? '')) return;
    setInterval(() => process.ppid !== parent && resolve(), PARENT_POLL_MS).unref();
  });
}

export const ADDRESS_FLAGS = { host: { type: 'string' }, port: { type: 'string' } } as const;

const HIGHEST_PORT = 65_535;

/** A flag wins over the environment, and that over `.env`. A blank one is unset: to Node, no host means every host. */
export function chooseAddress(
  flags: { readonly host?: string; readonly port?: string },
  envFile: Readonly<Record<string, string>> = {},
): Address {
  const host = flags.host?.trim() || process.env.HOST?.trim() || envFile.HOST?.trim() || '127.0.0.1';
  const port = flags.port?.trim() || process.env.PORT?.trim() || envFile.PORT?.trim() || '3000';
  if (!/^\d+$/.test(port) || Number(port) > HIGHEST_PORT) {
    throw new Error(
      `${flags.port ? '--port' : 'PORT'} must be a number from 0 to ${HIGHEST_PORT}, not ${quoted(port)}.`,
    );
  }
  return { host: host.replace(/^\[(.+)\]$/, '$1'), port: Number(port) };
}

/**
 * JSON lines on standard output, written in batches and flushed at exit, so that no request waits for one. If nothing
 * reads them, lines are dropped before they fill the memory.
 */
export function createLogger(level = 'info'): Logger {
  return pino(
    { level },
    destination({ sync: false, minLength: 8192, periodicFlush: 250, maxLength: 16 * 1024 * 1024 }),
  );
}
