import type { AttacheError } from './errors.js';

/** Calls the listener when the signal aborts, at once if it has. Returns the function that stops listening. */
export function onAbort(signal: AbortSignal, listener: (reason: AttacheError) => void): () => void {
  const notify = (): void => listener(signal.reason);
  if (signal.aborted) notify();
  else signal.addEventListener('abort', notify, { once: true });
  return () => signal.removeEventListener('abort', notify);
}
