import type { Engine, Origin } from '../engine/engine.js';
import { AttacheError } from '../model/errors.js';
import type { Caller, ReadQuery, ReadRequest } from '../model/reader.js';
import { quoted } from '../model/suggest.js';
import { createLoad } from './load.js';
import type { Envelope, Reader, ReadOptions } from './types.js';

export function requireArray(given: unknown, name: string): void {
  if (!Array.isArray(given))
    throw new AttacheError('invalid_request', `${name}: expected an array, found ${quoted(given)}.`);
}

/** The reading methods. With an origin they read as that request's caller, whatever they are passed. */
export function createReader(engine: Engine, origin?: Origin): Reader {
  // The answer is parsed from its text, so the caller shares no object with the cache or with another parent.
  async function read<T>(
    request: ReadRequest,
    ids: readonly unknown[],
    { claims }: ReadOptions = {},
  ): Promise<Envelope<T>> {
    requireArray(ids, 'ids');
    const caller: Caller = { claims };
    return JSON.parse((await engine.prepare(request)(ids, caller, origin)).json);
  }

  const load = createLoad(engine, origin);
  const orNone = (query?: ReadQuery): ReadQuery => query ?? {};
  return {
    list: (resource, query, options) => read({ action: 'list', resource, query: orNone(query) }, [], options),
    get: (resource, id, query, options) => read({ action: 'get', resource, query: orNone(query) }, [id], options),
    lookup: (resource, ids, query, options) => read({ action: 'lookup', resource, query: orNone(query) }, ids, options),
    related: (resource, id, relation, query, options) =>
      read({ action: 'related', resource, relation, query: orNone(query) }, [id], options),
    async load(resource, rows, query, options) {
      requireArray(rows, 'rows');
      return load(resource, rows, orNone(query), options?.claims);
    },
  };
}
