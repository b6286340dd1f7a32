import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../../model/logger.js';
import type { Connection } from './connection.js';

/** Most statements end by themselves this soon, which spares their connection. */
const GRACE_MS = 20;
const REPEAT_MS = 250;
const PATIENCE_MS = 3000;

/**
 * Ends a statement that nobody waits for. A connection that had to be interrupted is closed, because the server may
 * act on the interruption late, when the connection would have another user.
 */
export async function halt(connection: Connection, running: Promise<unknown>, logger: Logger): Promise<void> {
  const over = new AbortController();
  const end = (): void => over.abort();
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: over.signal }).catch(() => {});
  running.then(end, end);

  await pause(GRACE_MS);
  if (over.signal.aborted) return;
  // An interruption is seen through even after the statement ends: some versions of PgBouncer crash if it hangs up.
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MS);
  patience.signal.addEventListener('abort', end);
  try {
    // A server forgets an interruption that overtakes its statement.
    while (!over.signal.aborted) {
      await connection.interrupt(patience.signal);
      await pause(REPEAT_MS);
    }
  } catch (error) {
    if (!over.signal.aborted) logger.warn({ err: error }, 'Could not stop an abandoned statement');
  }
  clearTimeout(timer);
  await connection.close();
}
