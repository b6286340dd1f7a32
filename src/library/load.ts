import type { Engine } from '../engine/engine.js';
import type { Include, RecordPlan } from '../engine/plan/plan.js';
import type { OuterRequest } from '../engine/request.js';
import { AttacheError } from '../model/errors.js';
import { isObject } from '../model/record.js';
import type { ReadQuery } from '../model/service.js';
import type { Claims } from '../model/source.js';
import { keyRows } from './key-rows.js';
import { createSharedReads } from './shared-reads.js';
import type { Envelope } from './types/attache.js';
import { visibleCopy } from './visible-copy.js';

type Load = (resource: string, rows: readonly object[], query: ReadQuery, claims?: Claims) => Promise<Envelope>;

/** Attaches relations to copies of the caller's rows. */
export function createLoad(engine: Engine, outer?: OuterRequest): Load {
  const share = createSharedReads(outer);

  return async (resource, rows, given, claims) => {
    // Each call is strict about its own rows, not about those of the read that it shares.
    const query = isObject(given) ? { ...given, strict: undefined } : given;
    const read = engine.prepare({ action: 'load', resource, query });
    const plan = (read.plan().root as Include).branches[0]?.record as RecordPlan;
    // Both are taken before anything is awaited, as the caller may go on to change the rows.
    const keys = keyRows(plan, rows);
    const copies = rows.map((row) => visibleCopy(row, plan.visibility));

    const { data, meta, errors } = await share({ read, plan, rows: keys }, [resource, query], claims);
    const [first] = errors;
    if (first && given.strict === true)
      throw new AttacheError('include_failed', `The include "${first.path}" failed: ${first.message}`);
    const added = [...plan.includes.map(({ name }) => name), ...plan.aggregates.map((own) => `_${own.function}`)];
    for (const [index, copy] of copies.entries()) for (const name of added) copy[name] = data[index]?.[name];
    return { data: copies, meta, ...(first && { errors }) };
  };
}
