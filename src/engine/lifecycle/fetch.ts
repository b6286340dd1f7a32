import DataLoader from 'dataloader';
import { toAttacheError } from '../../model/errors.js';
import type { Answer, FetchContext, Key, Query, Tally } from '../../model/source.js';
import type { Request, Site, Step } from '../request.js';
import { keyName } from './constrain.js';

export interface Loader {
  readonly keys: DataLoader<Key, { readonly answer: Answer; readonly tally: Tally }, string>;
}

function contextOf(request: Request, fresh: boolean, { tally, resource }: Step): FetchContext {
  const { allowance, claims, deciding, nesting } = request;
  const alarm = resource.source.remote ? allowance.remoteDeadline : allowance.deadline;
  return {
    claims,
    fresh,
    tally,
    get signal() {
      return alarm.signal;
    },
    onAbort: (listener) => alarm.listen(listener),
    spendCall: () => allowance.spendCall(),
    spendRow: (bytes) => allowance.spendRows(1, bytes),
    spendBytes: (bytes) => allowance.spendRows(0, bytes),
    // A shared load outlives the request that began it, so it reads on an allowance of its own.
    forUserCode: ({ shared, signal }) =>
      request.userContext({
        signal,
        nesting: nesting + 1,
        ...(shared ? { claims: {}, deciding: [] } : { claims, deciding, allowance }),
      }),
  };
}

function createLoader({ request, path }: Site, query: Query, fresh: boolean): Loader {
  const resource = query.route.target;

  async function fetchBatch(keys: readonly Key[]): Promise<{ answer: Answer; tally: Tally }[]> {
    const tally = { statements: 0, calls: 0, cacheHits: 0, stale: false };
    const step: Step = { path, resource, keys: keys.length, tally, milliseconds: 0 };
    request.steps.push(step);
    const began = performance.now();
    try {
      if (request.allowance.deadline.reason) throw request.allowance.deadline.reason;
      const answers = await resource.source.fetch(keys, query, contextOf(request, fresh, step));
      return answers.map((answer) => ({ answer, tally }));
    } catch (error) {
      const failure = { answer: toAttacheError(error), tally };
      return keys.map(() => failure);
    } finally {
      step.milliseconds = performance.now() - began;
    }
  }

  return { keys: new DataLoader(fetchBatch, { cacheKeyFn: keyName }) };
}

/** One answer for each key. Within a request, all who ask with the same query share batches and answers. */
export async function fetchKeys(keys: readonly Key[], query: Query, site: Site): Promise<Answer[]> {
  const { request } = site;
  const { target } = query.route;
  const fresh = site.fresh || target.scope !== undefined;
  const loaders = request.loaders.get(query) ?? [];
  request.loaders.set(query, loaders);
  loaders[Number(fresh)] ??= createLoader(site, query, fresh);
  const loader = (loaders[Number(fresh)] as Loader).keys;
  const loaded = await Promise.all(keys.map((key) => loader.load(key)));
  if (loaded.some(({ tally }) => tally.stale)) request.stalePaths.add(site.path || target.name);
  return loaded.map(({ answer }) => answer);
}
