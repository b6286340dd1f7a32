import type { Asker, Engine } from '../engine/engine.js';
import { AttacheError } from '../model/errors.js';
import type { ReadQuery, ReadRequest } from '../model/service.js';
import { quoted } from '../model/suggest.js';
import { createLoad } from './load.js';
import type { Envelope, ReadOptions } from './types/attache.js';

type Reading<Subject extends unknown[]> = (
  resource: string,
  ...rest: [...Subject, query?: ReadQuery, options?: ReadOptions]
) => Promise<Envelope>;

/** The public `Reader`, without what the compiler works out from a configuration. */
interface UntypedReader {
  readonly list: Reading<[]>;
  readonly get: Reading<[id: unknown]>;
  readonly lookup: Reading<[ids: readonly unknown[]]>;
  readonly related: Reading<[id: unknown, relation: string]>;
  readonly load: Reading<[rows: readonly object[]]>;
}

function requireArray(given: unknown, name: string): void {
  if (Array.isArray(given)) return;
  // A lone row may hold secrets.
  const found = typeof given === 'object' && given !== null ? 'an object' : quoted(given);
  throw new AttacheError('invalid_request', `${name}: expected an array, found ${found}.`);
}

/** The reading methods. With an asker, they read as that request's caller, whatever they are passed. */
export function createReader(engine: Engine, asker?: Asker): UntypedReader {
  // The answer is parsed from its text, so the caller shares no object with the cache or with another parent.
  async function read(request: ReadRequest, ids: readonly unknown[], options?: ReadOptions): Promise<Envelope> {
    requireArray(ids, 'ids');
    const { json } = await engine.prepare(request)([...ids], { claims: options?.claims }, asker);
    return JSON.parse(json.toString());
  }

  const load = createLoad(engine, asker);
  return {
    list: (resource, query, options) => read({ action: 'list', resource, query: query ?? {} }, [], options),
    get: (resource, id, query, options) => read({ action: 'get', resource, query: query ?? {} }, [id], options),
    lookup: (resource, ids, query, options) => read({ action: 'lookup', resource, query: query ?? {} }, ids, options),
    related: (resource, id, relation, query, options) =>
      read({ action: 'related', resource, relation, query: query ?? {} }, [id], options),
    async load(resource, rows, query, options) {
      requireArray(rows, 'rows');
      return load(resource, rows, query ?? {}, options?.claims);
    },
  };
}
