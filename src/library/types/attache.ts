import type { IncludeError } from '../../model/errors.js';
import type { At, Empty, Fields, Untyped } from './basics.js';
import type { EdgeOf, RelationName, ResourceName, ResourcesOf, TargetOf } from './graph.js';
import type { CheckedPageQuery, CheckedQuery } from './query.js';
import type { Found, Loaded, RecordsBy } from './result.js';

export interface Envelope<Data = Untyped> {
  data: Data;
  meta: {
    /** For `after`; `null` on the last page. */
    next?: string | null;
    total?: number;
    /** The includes that were served from cache entries past their `ttl`. */
    stale?: string[];
    plan?: Fields[];
  };
  errors?: IncludeError[];
}

type Page<Item, Q> = Envelope<Item[]> & {
  meta: Q extends { total: true } ? { next: string | null; total: number } : { next: string | null };
};

type Related<R, W, Q> =
  boolean extends At<W, 'many'>
    ? Envelope
    : At<W, 'many'> extends true
      ? Page<RecordsBy<R, W, Q, At<Q, 'strict'>>, Q>
      : Envelope<RecordsBy<R, W, Q, At<Q, 'strict'>> | null>;

type IdPart = string | number | bigint | boolean | Uint8Array | { toJSON(): unknown };

/** A composite id is an array. */
type Id = IdPart | readonly IdPart[];

export interface ReadOptions {
  /** The caller's, for scopes, links and uncached sources. */
  readonly claims?: Readonly<Fields> | undefined;
}

/** A request that fails rejects with an `AttacheError`. What is returned is the caller's to change. */
export interface Reader<R = Empty> {
  /** A page of records: 25, unless `limit` says otherwise. */
  list<N extends ResourceName<R>, const Q extends CheckedPageQuery<R, N, Q> = Empty>(
    resource: N,
    query?: Q,
    options?: ReadOptions,
  ): Promise<Page<Found<R, N, Q>, Q>>;

  /** One record. Rejects with the code `not_found` if there is none. */
  get<N extends ResourceName<R>, const Q extends CheckedQuery<R, N, Q> = Empty>(
    resource: N,
    id: Id,
    query?: Q,
    options?: ReadOptions,
  ): Promise<Envelope<Found<R, N, Q>>>;

  /** Records in the order asked, with `null` for the absent. */
  lookup<N extends ResourceName<R>, const Q extends CheckedQuery<R, N, Q> = Empty>(
    resource: N,
    ids: readonly (Id | null)[],
    query?: Q,
    options?: ReadOptions,
  ): Promise<Envelope<(Found<R, N, Q> | null)[]>>;

  /** One record's relation alone. A to-many one is paged. */
  related<
    N extends ResourceName<R>,
    Name extends RelationName<R, N>,
    const Q extends CheckedPageQuery<R, TargetOf<R, N, Name>, Q> = Empty,
  >(resource: N, id: Id, relation: Name, query?: Q, options?: ReadOptions): Promise<Related<R, EdgeOf<R, N, Name>, Q>>;

  /** Copies of your own rows, with relations attached. Calls made in the same tick share their statements and calls. */
  load<N extends ResourceName<R>, Row extends object, const Q extends CheckedQuery<R, N, Q> = Empty>(
    resource: N,
    rows: readonly Row[],
    query?: Q,
    options?: ReadOptions,
  ): Promise<Envelope<Loaded<R, N, Q, Row>[]>>;
}

/** `Attache<typeof config>` knows that configuration's names and records; plain `Attache` takes any. */
export interface Attache<C = Untyped> extends Reader<ResourcesOf<C>> {
  /** Drops what is cached of one record or, without an id, of the whole resource. */
  invalidate(resource: ResourceName<ResourcesOf<C>>, id?: Id): Promise<void>;
  /** Lets the calls in flight finish, refuses new ones, and frees every connection and timer. */
  close(): Promise<void>;
}
