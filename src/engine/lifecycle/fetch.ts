import DataLoader from 'dataloader';
import { toAttacheError } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import type { Answer, Key, Query } from '../../model/source.js';
import type { Site, Step } from '../request.js';
import { keyName } from './constrain.js';
import { BatchContext } from './fetch-context.js';

interface Batch {
  readonly answers: readonly Answer[];
  readonly stale: boolean;
}

/** It takes all of an asker's keys as one, since a promise for each key would cost more than a cached answer does. */
export type Loader = DataLoader<readonly Key[], Batch>;

const UNCACHED = { cache: false };

async function fetchBatch(keys: readonly Key[], query: Query, { request, path, fresh }: Site): Promise<Batch> {
  const resource = query.traversal.target;
  const tally = { statements: 0, calls: 0, cacheHits: 0, stale: false };
  const step: Step = { path, resource, keys: keys.length, tally, milliseconds: 0 };
  request.steps.push(step);
  const began = performance.now();
  try {
    if (request.allowance.deadline.reason) throw request.allowance.deadline.reason;
    const answers = await resource.source.fetch(keys, query, new BatchContext(request, fresh, step));
    return { answers, stale: tally.stale };
  } catch (error) {
    const failure = toAttacheError(error);
    return { answers: keys.map(() => failure), stale: false };
  } finally {
    step.milliseconds = performance.now() - began;
  }
}

function createLoader(query: Query, site: Site): Loader {
  // Every key asked so far has a number, which is also the place of its answer.
  let numbers: Map<string, number> | undefined;
  let first: readonly Key[] = [];
  let known: Promise<Batch> | undefined;

  async function fetchNew(asks: readonly (readonly Key[])[]): Promise<Batch[]> {
    // Mostly there is one asker, whose keys differ already and so need no names.
    if (!known && asks.length === 1) {
      first = asks[0] as readonly Key[];
      known = fetchBatch(first, query, site);
      return [await known];
    }
    numbers ??= new Map(first.map((key, number) => [keyName(key), number]));
    const named = numbers;
    const unknown: Key[] = [];
    const numberOf = (key: Key): number =>
      ensure(named, keyName(key), () => {
        unknown.push(key);
        return named.size;
      });
    const numbered = asks.map((keys) => keys.map(numberOf));
    if (unknown.length > 0) known = extended(known, fetchBatch(unknown, query, site));
    const { answers, stale } = await (known as Promise<Batch>);
    return numbered.map((own) => ({ answers: own.map((number) => answers[number] as Answer), stale }));
  }

  return new DataLoader(fetchNew, UNCACHED);
}

function extended(earlier: Promise<Batch> | undefined, later: Promise<Batch>): Promise<Batch> {
  if (!earlier) return later;
  return Promise.all([earlier, later]).then(([a, b]) => ({
    answers: a.answers.concat(b.answers),
    stale: a.stale || b.stale,
  }));
}

/** One answer for each key. There is at least one, and they differ. All who ask with one query share batches and answers. */
export async function fetchKeys(keys: readonly Key[], query: Query, site: Site): Promise<readonly Answer[]> {
  const { request, path } = site;
  const { target } = query.traversal;
  const fresh = site.fresh || target.scope !== undefined;
  const loaders = fresh ? request.loaders.fresh : request.loaders.any;
  const { answers, stale } = await ensure(loaders, query, () => createLoader(query, { request, path, fresh })).load(
    keys,
  );
  if (stale) request.stalePaths.add(path || target.name);
  return answers;
}
