import type { Cache, CacheSpace } from '../model/cache.js';
import { AttacheError } from '../model/errors.js';
import type { CacheParts } from './create-cache.js';

function unavailable(): AttacheError {
  return new AttacheError('cache_unavailable', 'Redis did not take the entries; see that it is up and has room.');
}

/** Stores everything that `load` delivers, as `attache warm` does. */
export async function fill(parts: CacheParts, space: CacheSpace, load: Parameters<Cache['fill']>[1]): Promise<void> {
  const { log, store } = parts;
  if (!(await log.catchUp(performance.now()))) throw unavailable();
  const { position } = log.copy;
  const writes = new Set<Promise<boolean>>();
  let writeFailed = false;

  try {
    await load((key, answer, { partial = false } = {}) => {
      // Throwing ends the load, which would otherwise go on spending calls for nothing.
      if (writeFailed) throw unavailable();
      if (answer instanceof AttacheError) return;
      const { written } = store.save(space, key, { rows: answer, partial, position });
      if (!written || writes.has(written)) return;
      writes.add(written);
      void written.then((succeeded) => {
        writeFailed ||= !succeeded;
      });
    });
  } finally {
    await Promise.all(writes);
  }
  if (writeFailed) throw unavailable();
  const caughtUp = await log.catchUp(performance.now() + log.lease);
  // In a new epoch, no replica would trust what was written.
  if (!caughtUp || log.copy.position.epoch !== position.epoch) throw unavailable();
}
