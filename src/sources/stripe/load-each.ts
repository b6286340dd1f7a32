import { toAttacheError } from '../../model/errors.js';
import type { Batch } from './batch.js';

const MOST_AT_ONCE = 16;

/**
 * Runs `load` for each pending key, several at once; a failure is that key's answer. Each failure in a row leaves
 * room for one call fewer, so when nothing succeeds the first round is the last, and its error answers the rest.
 */
export function loadEach(batch: Batch, load: (key: string) => Promise<void>): Promise<void> {
  const waiting = [...batch.pending].reverse();
  let running = 0;
  let failuresInARow = 0;
  let lastError: unknown;

  async function run(key: string): Promise<void> {
    running++;
    try {
      await load(key);
      failuresInARow = 0;
    } catch (error) {
      failuresInARow++;
      lastError = error;
      batch.answer(key, toAttacheError(error));
    }
    running--;
    await startMore();
  }

  async function startMore(): Promise<void> {
    const started: Promise<void>[] = [];
    while (waiting.length > 0 && running + failuresInARow < MOST_AT_ONCE) started.push(run(waiting.pop() as string));
    await Promise.all(started);
  }

  return startMore().then(() => {
    for (const key of waiting) batch.answer(key, toAttacheError(lastError));
  });
}
