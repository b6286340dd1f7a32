import type { Engine } from '../engine/engine.js';
import type { OuterRequest } from '../engine/request.js';
import { AttacheError, quoted } from '../model/errors.js';
import type { ReadQuery, ReadRequest } from '../model/service.js';
import { createLoad } from './load.js';
import type { Envelope, ReadOptions } from './types/attache.js';

type ReadMethod<Subject extends unknown[]> = (
  resource: string,
  ...rest: [...Subject, query?: ReadQuery, options?: ReadOptions]
) => Promise<Envelope>;

/** The public `Reader`, without what the compiler works out from a configuration. */
interface UntypedReader {
  readonly list: ReadMethod<[]>;
  readonly get: ReadMethod<[id: unknown]>;
  readonly lookup: ReadMethod<[ids: readonly unknown[]]>;
  readonly related: ReadMethod<[id: unknown, relation: string]>;
  readonly load: ReadMethod<[rows: readonly object[]]>;
}

function requireArray(given: unknown, name: string): void {
  if (Array.isArray(given)) return;
  // A lone row may hold secrets.
  const found = typeof given === 'object' && given !== null ? 'an object' : quoted(given);
  throw new AttacheError('invalid_request', `${name}: expected an array, found ${found}.`);
}

/** The reading methods. Inside another request, they read as that request's caller, whatever they are passed. */
export function createReader(engine: Engine, outer?: OuterRequest): UntypedReader {
  // The answer is parsed from its text, so the caller shares no object with the cache or with another parent.
  async function read(request: ReadRequest, ids: readonly unknown[], options?: ReadOptions): Promise<Envelope> {
    requireArray(ids, 'ids');
    const { json } = await engine.prepare(request)([...ids], { claims: options?.claims }, outer);
    return JSON.parse(json.toString());
  }

  const load = createLoad(engine, outer);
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
