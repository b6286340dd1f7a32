import DataLoader from 'dataloader';
import type { Resource } from '../../model/catalog.js';
import { type Result, toAttacheError } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import type { Answer, FetchContext, Key, Query } from '../../model/source.js';
import type { LoadContext, Step } from '../request.js';
import { keyName } from './constrain.js';
import { BatchContext } from './fetch-context.js';

/** Asks a source about one batch of keys. */
type Ask<T> = (keys: readonly Key[], context: FetchContext) => Promise<readonly Result<T>[]>;

interface Fetched<T> {
  readonly answers: readonly Result<T>[];
  readonly stale: boolean;
}

/** One `load` takes a whole list of keys, since a promise for each key would cost more than a cached answer does. */
export type Loader<T> = DataLoader<readonly Key[], Fetched<T>>;

const UNCACHED = { cache: false };

async function fetchBatch<T>(
  keys: readonly Key[],
  resource: Resource,
  ask: Ask<T>,
  { request, path, fresh }: LoadContext,
): Promise<Fetched<T>> {
  const tally = { statements: 0, calls: 0, cacheHits: 0, stale: false };
  const step: Step = { path, resource, keys: keys.length, tally, milliseconds: 0 };
  request.steps.push(step);
  const began = performance.now();
  try {
    if (request.allowance.deadline.reason) throw request.allowance.deadline.reason;
    const answers = await ask(keys, new BatchContext(request, fresh, step));
    return { answers, stale: tally.stale };
  } catch (error) {
    const failure = toAttacheError(error);
    return { answers: keys.map(() => failure), stale: false };
  } finally {
    step.milliseconds = performance.now() - began;
  }
}

async function concatenated<T>(earlier: Promise<Fetched<T>>, later: Promise<Fetched<T>>): Promise<Fetched<T>> {
  const [a, b] = await Promise.all([earlier, later]);
  return { answers: [...a.answers, ...b.answers], stale: a.stale || b.stale };
}

/** The loader of one query in one request. It fetches each key once, however many includes ask for it. */
function createLoader<T>(fetch: (keys: readonly Key[]) => Promise<Fetched<T>>): Loader<T> {
  // The answers to all keys so far, in the order in which the keys first came.
  let fetched: Promise<Fetched<T>> | undefined;
  let firstKeys: readonly Key[] = [];
  let placeByName: Map<string, number> | undefined;

  async function fetchNew(lists: readonly (readonly Key[])[]): Promise<Fetched<T>[]> {
    // Usually a loader gets only one list. Its keys are distinct already, so they need not be named and compared.
    if (!fetched && lists.length === 1) {
      firstKeys = lists[0] as readonly Key[];
      fetched = fetch(firstKeys);
      return [await fetched];
    }
    placeByName ??= new Map(firstKeys.map((key, place) => [keyName(key), place]));
    const known = placeByName;
    const newKeys: Key[] = [];
    const placeOf = (key: Key): number =>
      ensure(known, keyName(key), () => {
        newKeys.push(key);
        return known.size;
      });
    const placesOfLists = lists.map((keys) => keys.map(placeOf));
    if (newKeys.length > 0) fetched = fetched ? concatenated(fetched, fetch(newKeys)) : fetch(newKeys);
    const { answers, stale } = await (fetched as Promise<Fetched<T>>);
    return placesOfLists.map((places) => ({ answers: places.map((place) => answers[place] as Result<T>), stale }));
  }

  return new DataLoader(fetchNew, UNCACHED);
}

/**
 * The second step of the lifecycle: one answer for each key. There is at least one key, and no two are equal. All who
 * ask with the same query share batches and answers.
 */
export async function fetchKeys<T>(
  keys: readonly Key[],
  query: Pick<Query, 'traversal'>,
  ask: Ask<T>,
  context: LoadContext,
): Promise<readonly Result<T>[]> {
  const { request, path } = context;
  const { target } = query.traversal;
  const fresh = context.fresh || target.scope !== undefined;
  const loader = ensure(fresh ? request.loaders.fresh : request.loaders.any, query, () =>
    createLoader<unknown>((batch) => fetchBatch(batch, target, ask, { request, path, fresh })),
  );
  const { answers, stale } = await loader.load(keys);
  if (stale) request.stalePaths.add(path || target.name);
  return answers as readonly Result<T>[];
}

export function fetchRows(keys: readonly Key[], query: Query, context: LoadContext): Promise<readonly Answer[]> {
  const { source } = query.traversal.target;
  return fetchKeys(keys, query, (batch, fetchContext) => source.fetch(batch, query, fetchContext), context);
}
