import type { Asker, Engine } from '../engine/engine.js';
import type { Include, Level } from '../engine/plan/plan.js';
import { AttacheError } from '../model/errors.js';
import { isObject } from '../model/field.js';
import type { ReadQuery } from '../model/service.js';
import type { Claims } from '../model/source.js';
import { keyRows } from './key-rows.js';
import { createSharedReads } from './shared-reads.js';
import type { Envelope } from './types/attache.js';
import { visibleCopy } from './visible-copy.js';

type Load = (resource: string, rows: readonly object[], query: ReadQuery, claims?: Claims) => Promise<Envelope>;

/** Attaches relations to copies of the caller's rows. */
export function createLoad(engine: Engine, asker?: Asker): Load {
  const share = createSharedReads(asker);

  return async (resource, rows, given, claims) => {
    // Each call is strict about its own rows, not about those of the read that it shares.
    const query = isObject(given) ? { ...given, strict: undefined } : given;
    const read = engine.prepare({ action: 'load', resource, query });
    const level = (read.plan().root as Include).branches[0]?.level as Level;
    // Both are taken before anything is awaited, as the caller may go on to change the rows.
    const keys = keyRows(level, rows);
    const copies = rows.map((row) => visibleCopy(row, level.visibility));

    const { data, meta, errors } = await share({ read, level, rows: keys }, [resource, query], claims);
    const [first] = errors;
    if (first && given.strict === true)
      throw new AttacheError('include_failed', `The include "${first.path}" failed: ${first.message}`);
    const added = [...level.includes.map(({ name }) => name), ...(level.counts.length > 0 ? ['_count'] : [])];
    for (const [index, copy] of copies.entries()) for (const name of added) copy[name] = data[index]?.[name];
    return { data: copies, meta, ...(first && { errors }) };
  };
}
