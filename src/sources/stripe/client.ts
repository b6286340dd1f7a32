import type { StripeKind } from '../../config/settings.js';
import { isObject } from '../../model/record.js';
import { CallFailure } from '../../remote/call-failure.js';
import type { OriginJob } from '../../remote/origin.js';
import { type FailureFacts, invalidReply } from './failures.js';
import { KINDS, type Params, type StripeRow } from './object-kinds.js';
import type { Transport } from './transport.js';

export const PAGE_SIZE = 100;

export interface StripePage {
  /** Newest first. */
  readonly rows: readonly StripeRow[];
  readonly hasMore: boolean;
}

/** Picks out the refusals that are an answer rather than a failure. */
type IsExpected = (facts: FailureFacts) => boolean;

/** The calls for one kind of object, made on behalf of one job. */
export interface KindClient {
  /** Undefined if Stripe knows no such id. A deleted customer comes back with `deleted: true`. */
  retrieve(id: string): Promise<StripeRow | undefined>;
  /** Undefined if Stripe refuses in the expected way. */
  list(params: Params, expected?: IsExpected): Promise<StripePage | undefined>;
  /** Every page of a list, from the newest. */
  pages(params: Params): AsyncGenerator<StripePage>;
}

export const isBadRequest: IsExpected = ({ status }) => status === 400 || status === 404;

/** Parameters as Stripe spells them: `created[gte]=1&expand[0]=customer`. Unset ones are left out. */
function queryString(params: Params): string {
  const query = new URLSearchParams(Object.entries(params).flatMap(([name, value]) => pairs(name, value))).toString();
  return query && `?${query}`;
}

function pairs(name: string, value: unknown): [string, string][] {
  if (value === undefined || value === null) return [];
  if (value instanceof Date) return [[name, String(Math.floor(value.getTime() / 1000))]];
  if (typeof value !== 'object') return [[name, String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => pairs(`${name}[${key}]`, inner));
}

export function createKindClient(
  send: Transport,
  job: OriginJob,
  kind: StripeKind,
  expand: readonly string[],
): KindClient {
  const expandInLists = expand.map((path) => `data.${path}`);

  function get<T>(path: string, read: (body: unknown) => T | undefined, expected?: IsExpected): Promise<T | undefined> {
    return job.call(async (signal) => {
      try {
        const result = read(await send(path, signal, job.spendBytes));
        if (result === undefined) throw invalidReply();
        return result;
      } catch (error) {
        const refused = error instanceof CallFailure && error.details.kind === 'refused';
        if (refused && expected?.(error.details.logged ?? {})) return undefined;
        throw error;
      }
    });
  }

  function retrieve(id: string): Promise<StripeRow | undefined> {
    return get(
      `${kind}/${encodeURIComponent(id)}${queryString({ expand })}`,
      // Copying drops the response headers that the SDK attaches to the object.
      (body) => (isRow(kind, body) && body.id === id ? { ...body } : undefined),
      ({ status, code }) => status === 404 && code === 'resource_missing',
    );
  }

  function list(params: Params, expected?: IsExpected): Promise<StripePage | undefined> {
    const query = queryString({ limit: PAGE_SIZE, ...params, expand: expandInLists });
    const read = (body: unknown): StripePage | undefined => {
      const page = toPage(kind, body);
      // A page that promises more but does not move the cursor would make paging endless.
      const stuck = page?.hasMore && (page.rows.length === 0 || page.rows.at(-1)?.id === params.starting_after);
      return stuck ? undefined : page;
    };
    return get(kind + query, read, expected);
  }

  async function* pages(params: Params): AsyncGenerator<StripePage> {
    for (let page = await list(params); page; ) {
      yield page;
      page = page.hasMore ? await list({ ...params, starting_after: page.rows.at(-1)?.id }) : undefined;
    }
  }

  return { retrieve, list, pages };
}

function isRow(kind: StripeKind, value: unknown): value is StripeRow {
  return isObject(value) && value.object === KINDS[kind].object && typeof value.id === 'string';
}

/** Reads a list, be it a reply or part of an object. Undefined if it is not a list of this kind. */
export function toPage(kind: StripeKind, value: unknown): StripePage | undefined {
  if (!isObject(value) || value.object !== 'list' || typeof value.has_more !== 'boolean') return undefined;
  const { data } = value;
  return Array.isArray(data) && data.every((row) => isRow(kind, row))
    ? { rows: data, hasMore: value.has_more }
    : undefined;
}
