import type { AttacheError } from './errors.js';

/** Calls the listener when the signal aborts, at once if it has. Returns the function that stops listening. */
export function onAbort(signal: AbortSignal, listener: (reason: AttacheError) => void): () => void {
  const notify = (): void => listener(signal.reason);
  if (signal.aborted) notify();
  else signal.addEventListener('abort', notify, { once: true });
  return () => signal.removeEventListener('abort', notify);
}

/** Settles as `work` does, or with the signal's reason as soon as it aborts, whether or not the work stops. */
function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, reject);
    work.then(resolve, reject).finally(stopListening);
  });
}

/**
 * Runs `work` with a controller that also aborts when `parent` does. `AbortSignal.any` would leave something on
 * the parent for each use, and a warm-up's signal outlives thousands of calls.
 */
export async function withChildController<T>(
  parent: AbortSignal,
  work: (controller: AbortController) => Promise<T>,
): Promise<T> {
  parent.throwIfAborted();
  const controller = new AbortController();
  const stopListening = onAbort(parent, (reason) => controller.abort(reason));
  try {
    return await untilAborted(work(controller), controller.signal);
  } finally {
    stopListening();
  }
}

export async function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const elapsed = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  await untilAborted(elapsed, signal).finally(() => clearTimeout(timer));
}
