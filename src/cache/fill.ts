import type { Cache, CacheSpace } from '../model/cache.js';
import { AttacheError } from '../model/errors.js';
import type { CacheParts } from './parts.js';

function unavailable(): AttacheError {
  return new AttacheError('cache_unavailable', 'Redis did not take the entries; see that it is up and has room.');
}

export async function fill(parts: CacheParts, space: CacheSpace, load: Parameters<Cache['fill']>[1]): Promise<void> {
  const { log, store } = parts;
  if (!(await log.catchUp(performance.now()))) throw unavailable();
  const { position } = log.copy;
  const writes = new Map<Promise<boolean>, Promise<void>>();
  let lost = false;

  try {
    await load((key, answer, { partial = false } = {}) => {
      // Throwing ends the load, which would otherwise go on spending calls for nothing.
      if (lost) throw unavailable();
      if (answer instanceof AttacheError) return;
      const { written } = store.keep(space, key, { rows: answer, partial, position });
      if (!written || writes.has(written)) return;
      const noted = written.then((taken) => {
        lost ||= !taken;
      });
      writes.set(written, noted);
    });
  } finally {
    await Promise.all(writes.values());
  }
  // In a new epoch, no replica would believe what was written.
  if (lost || !(await log.catchUp(performance.now() + log.lease)) || log.copy.position.epoch !== position.epoch) {
    throw unavailable();
  }
}
