import type { TypeOverrides } from '../config/settings.js';
import { type Cache, type CachePolicy, type CacheSpace, familyTag, type LoadJob, lookupTag } from '../model/cache.js';
import type { Hop } from '../model/catalog.js';
import { AttacheError } from '../model/errors.js';
import { memo } from '../model/memo.js';
import { isScalar, type Row } from '../model/record.js';
import type { Answer, FetchContext, Key, Query, Source, Tuple } from '../model/source.js';
import { applyTypes } from '../query/apply-types.js';
import type { Guard } from './guard.js';
import { createLookupKeys, NO_KEY, toLookup } from './lookup-keys.js';
import { declaredShape, type Origin, type OriginJob } from './origin.js';

export interface RemoteSourceOptions {
  readonly origin: Origin;
  readonly guard: Guard;
  readonly cache: Cache;
  /** Without one, nothing is kept or shared between callers. */
  readonly policy?: CachePolicy;
  readonly types: TypeOverrides;
}

/** Makes a source of an origin, by putting the cache before it and the guard around its calls. */
export function createRemoteSource({ origin, guard, cache, policy, types }: RemoteSourceOptions): Source {
  const { family, shape } = origin;
  const lookupKeys = createLookupKeys(shape.id);
  const hasTypes = Object.keys(types).length > 0;
  // An entry bears the tags of whoever stored it, so sources that tag differently must not share entries.
  const identity = JSON.stringify([origin.kind, origin.identity, family, shape.id, types]);
  const space: CacheSpace | undefined = policy && { identity, policy, tags };

  function idTags(row: Row): string[] {
    const id = shape.id.map((field) => row[field]);
    return id.length > 0 && id.every(isScalar) ? [lookupTag(family, toLookup(shape.id, id))] : [];
  }

  function tags(key: string, rows: readonly Row[]): string[] {
    const lookup = lookupKeys.decode(key);
    const own = [familyTag(family), lookupTag(family, lookup), ...idTags(lookup)];
    return [...new Set([...own, ...rows.flatMap(idTags), ...(origin.moreTags?.(rows) ?? [])])];
  }

  function originJob(job: LoadJob, limit?: number, context?: FetchContext): OriginJob {
    function spendCall(): void {
      job.spendCall();
      if (context) context.tally.calls++;
    }
    return {
      signal: job.signal,
      limit,
      userContext: (signal) => context?.forUserCode({ shared: space !== undefined, signal }),
      spendBytes: (bytes) => context?.spendBytes(bytes),
      call: (attempt) => guard.call(attempt, { signal: job.signal, spendCall }),
      deliver(lookup, answer, options) {
        const typed =
          hasTypes && !(answer instanceof AttacheError) ? answer.map((row) => applyTypes(row, types)) : answer;
        job.deliver(lookupKeys.encode(lookup), typed, options);
      },
    };
  }

  const lookupPlanOf = memo(({ traversal }: Query) => {
    const fields = (traversal as Hop).link.slots.map((slot) => slot.as.name);
    return { fields, limit: traversal.stages[0]?.limit, encode: lookupKeys.encoderFor(fields) };
  });

  function fetch(keys: readonly Key[], query: Query, context: FetchContext): Promise<readonly Answer[]> {
    const { fields, limit, encode } = lookupPlanOf(query);
    const cacheKeys = keys.map((key) => encode(key[0] as Tuple));

    // The origin gets the values as they came, since a cache key has forgotten which were numbers.
    async function load(missing: readonly string[], job: LoadJob): Promise<void> {
      const unasked = new Set(missing);
      if (unasked.delete(NO_KEY)) job.deliver(NO_KEY, []);
      const lookups = keys
        .filter((_, position) => unasked.delete(cacheKeys[position] as string))
        .map((key) => toLookup(fields, key[0] as Tuple));
      if (lookups.length > 0) await origin.load(lookups, originJob(job, limit, context));
    }

    return cache.read(space, { keys: cacheKeys, limit, load }, context);
  }

  async function invalidate(id?: Tuple): Promise<void> {
    if (!id) return cache.invalidate([familyTag(family)]);
    const lookup = toLookup(shape.id, id);
    // Lists are tagged with the ids that they hold, which `types` may have respelt.
    return cache.invalidate([...new Set([lookupTag(family, lookup), ...idTags(applyTypes(lookup, types))])]);
  }

  async function warm(into: CacheSpace, onProgress: (records: number) => void): Promise<number> {
    let records = 0;
    await cache.fill(into, async (store) => {
      const job = originJob(unboundedJob(store));
      await origin.loadAll?.({
        ...job,
        // Each call begins a page, which is often enough to report.
        call(attempt) {
          if (records > 0) onProgress(records);
          return job.call(attempt);
        },
        // A record may come again in a list, so it counts only under its id.
        deliver(lookup, answer, options) {
          if (Array.isArray(answer) && shape.id.every((field) => field in lookup)) records += answer.length;
          job.deliver(lookup, answer, options);
        },
      });
    });
    onProgress(records);
    return records;
  }

  return {
    kind: origin.kind,
    shape: declaredShape(shape, types),
    capabilities: { fetch: true, lookup: origin, nativeOrder: origin.nativeOrder, metered: true },
    fetch,
    invalidate,
    warm: space && origin.loadAll && ((onProgress) => warm(space, onProgress)),
    probe: origin.probe && (async () => origin.probe?.(originJob(unboundedJob(() => {})))),
  };
}

/** For work that no request began: it has neither a deadline nor an allowance. */
function unboundedJob(deliver: LoadJob['deliver']): LoadJob {
  return { signal: new AbortController().signal, spendCall() {}, deliver };
}
