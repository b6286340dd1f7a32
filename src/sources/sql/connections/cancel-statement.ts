import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../../model/logger.js';
import type { Connection } from './connection.js';

/** Most statements end by themselves within this time, and their connection can then be kept. */
const GRACE_MS = 20;
const REPEAT_MS = 250;
const GIVE_UP_MS = 3000;

/**
 * Ends a statement that nobody waits for. A connection that had to be interrupted is closed, because the server may
 * act on the interruption late, when another request has the connection.
 */
export async function cancelStatement(
  connection: Connection,
  running: Promise<unknown>,
  logger: Logger,
): Promise<void> {
  const ended = new AbortController();
  const end = (): void => ended.abort();
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: ended.signal }).catch(() => {});
  running.then(end, end);

  await pause(GRACE_MS);
  if (ended.signal.aborted) return;
  // A cancel request may finish even after the statement has: some versions of PgBouncer crash if it is cut off.
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), GIVE_UP_MS);
  giveUp.signal.addEventListener('abort', end);
  try {
    // Repeated, because a server ignores a cancel request that arrives before the statement has started.
    while (!ended.signal.aborted) {
      await connection.interrupt(giveUp.signal);
      await pause(REPEAT_MS);
    }
  } catch (error) {
    if (!ended.signal.aborted) logger.warn({ err: error }, 'Could not stop an abandoned statement');
  }
  clearTimeout(timer);
  await connection.close();
}
