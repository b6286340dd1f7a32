import { setFlagsFromString } from 'node:v8';

/** By default V8 lets the heap grow to several times what is live, and a full cache keeps much alive. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50');
}

/** The first of the signals to arrive. Later ones are ignored, since under npm one Ctrl-C arrives twice. */
export function stopSignal(...more: NodeJS.Signals[]): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', ...more] as const) process.on(signal, resolve);
  });
}
