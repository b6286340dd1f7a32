import type { Engine } from '../engine/engine.js';
import type { Include, RecordPlan } from '../engine/plan/plan.js';
import type { OuterRequest } from '../engine/request.js';
import { AttacheError, includeFailed, quoted } from '../model/errors.js';
import { isObject } from '../model/record.js';
import type { ReadQuery, ReadRequest } from '../model/service.js';
import type { Claims } from '../model/source.js';
import { keyRows } from './key-rows.js';
import { createSharedReads } from './shared-reads.js';
import type { Envelope, ReadOptions } from './types/attache.js';
import { visibleCopy } from './visible-copy.js';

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

  const share = createSharedReads(outer);

  /** Attaches relations to copies of the caller's rows. */
  async function load(resource: string, rows: readonly object[], given: ReadQuery, claims?: Claims): Promise<Envelope> {
    requireArray(rows, 'rows');
    // Each call is strict about its own rows, not about those of the read that it shares.
    const query = isObject(given) ? { ...given, strict: undefined } : given;
    const read = engine.prepare({ action: 'load', resource, query });
    const plan = (read.plan().root as Include).branches[0]?.record as RecordPlan;
    // Both are taken before anything is awaited, as the caller may go on to change the rows.
    const keys = keyRows(plan, rows);
    const copies = rows.map((row) => visibleCopy(row, plan.visibility));

    const { data, meta, errors } = await share({ read, plan, rows: keys }, [resource, query], claims);
    const [first] = errors;
    if (first && given.strict === true) throw includeFailed(first);
    const added = [...plan.includes.map(({ name }) => name), ...plan.aggregates.map((own) => `_${own.function}`)];
    for (const [index, copy] of copies.entries()) for (const name of added) copy[name] = data[index]?.[name];
    return { data: copies, meta, ...(first && { errors }) };
  }

  return {
    list: (resource, query, options) => read({ action: 'list', resource, query: query ?? {} }, [], options),
    get: (resource, id, query, options) => read({ action: 'get', resource, query: query ?? {} }, [id], options),
    lookup: (resource, ids, query, options) => read({ action: 'lookup', resource, query: query ?? {} }, ids, options),
    related: (resource, id, relation, query, options) =>
      read({ action: 'related', resource, relation, query: query ?? {} }, [id], options),
    load: (resource, rows, query, options) => load(resource, rows, query ?? {}, options?.claims),
  };
}
