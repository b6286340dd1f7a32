import { setFlagsFromString } from 'node:v8';

/** By default V8 lets the heap grow to several times what is live, and a full cache keeps much alive. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=20');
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
