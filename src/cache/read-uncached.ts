import type { CacheRead, LoadJob } from '../model/cache.js';
import { toAttacheError } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import type { Answer, FetchContext } from '../model/source.js';
import { createFlight, runLoad } from './flight.js';

/** A flight of the reader's own, of which nothing is kept. */
export async function readUncached(read: CacheRead, context: FetchContext, logger: Logger): Promise<Answer[]> {
  const { signal } = context;
  const keys = [...new Set(read.keys)];
  const answers = new Map<string, Answer>();
  if (keys.length > 0 && !signal.aborted) {
    const flight = createFlight(keys);
    const watching = flight.watch(keys, signal, (key, { answer }) => answers.set(key, answer));
    const deliver: LoadJob['deliver'] = (key, answer) => flight.settle(key, { result: 'miss', answer });
    void runLoad(flight, { keys, load: read.load }, { deliver, spendCall: () => context.spendCall() }, logger);
    await watching;
  }
  return read.keys.map((key) => answers.get(key) ?? toAttacheError(signal.reason));
}
