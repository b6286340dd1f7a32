import type { Link, Traversal } from './catalog.js';
import type { AggregateFunction, AggregateInput, Operand, ParameterValues, SortKey } from './condition.js';
import type { AttacheError, Result } from './errors.js';
import { isObject, type Row, type Scalar, type Shape } from './record.js';
import type { Visibility } from './visibility.js';

/** Values for a link's slots. Only a link written in code leaves some null. */
export type Tuple = readonly (Scalar | null)[];

/** What one answer is for: the records that match any of these tuples. Only a database is given more than one. */
export type Key = readonly Tuple[];

/** The complete list of a key's records, or why there is none. */
export type Answer = Result<readonly Row[]>;

export interface Query {
  /** Its scopes are bound. The keys fill the slots of its first link. */
  readonly traversal: Traversal;
  /** The fields that are needed; a source may give more. */
  readonly fields: readonly string[];
  /**
   * What is to be shown of each record. A database may give those fields as one `Verbatim`, under the name `VERBATIM`,
   * which spares decoding each value and encoding it again.
   */
  readonly shown?: Visibility;
  /** Values for a database to add to each row, under the names that `operandName` gives. */
  readonly computed: readonly Operand[];
  /** Asks a database for the distinct rows of all keys together, at most so many, as the answer to the first key. */
  readonly mostDistinct?: number;
}

/** Asks a database for one value over each key's records. */
export interface AggregateQuery extends Omit<AggregateInput, 'where'> {
  readonly function: AggregateFunction;
}

export type Claims = Readonly<Record<string, unknown>>;

/** What a fetch cost, for `explain` and the metrics. Sources add to it. */
export interface Tally {
  statements: number;
  calls: number;
  cacheHits: number;
  /** Whether any answer came from a cache entry past its `ttl`. */
  stale: boolean;
}

export interface FetchContext {
  readonly claims: Claims;
  /** The values of the parameters in the query's conditions. */
  readonly parameters: ParameterValues;
  /** Aborts, with an AttacheError as its reason, when time is up or the caller has left. Made on first use. */
  readonly signal: AbortSignal;
  /** The same as `signal`, but cheaper. Returns the function that stops listening. */
  onAbort(listener: (reason: AttacheError) => void): () => void;
  /** Whether the answer decides a scope, and so may not be stale. */
  readonly fresh: boolean;
  readonly tally: Tally;
  /** Takes one call from the request's allowance; throws `calls_exhausted` when none is left. */
  spendCall(): void;
  /** Counts a row read into memory; throws `limit_exceeded` when the request has read too much. */
  spendRow(bytes: number): void;
  /** Likewise for a part of a remote reply. */
  spendBytes(bytes: number): void;
  /** The `{ claims, signal, read }` for the user's code. `shared` drops the claims, as for a cached source. */
  forUserCode(options: { readonly shared: boolean; readonly signal: AbortSignal }): unknown;
}

/** A database that runs whole traversals itself: their conditions, order, limits and aggregates. */
export interface Pushdown {
  /** Whether it can fill the link's slots from a parent table of its own. */
  canJoin(link: Link): boolean;
  canRead(operand: Operand): boolean;
}

/** How a source that finds records only by equality can be asked. */
export interface LookupRule {
  /** Of the fields that a link has values for, those to ask by; undefined if they do not suffice. */
  keyFields(offered: readonly string[]): readonly string[] | undefined;
  /** For a message: what it can be asked by, such as "id or email". */
  readonly askedBy: string;
}

/** What a source can do. The core asks only this, and never which kind of source it has. */
export interface Capabilities {
  /** It has records to give. Without this, the caller brings them to the library's `load`. */
  readonly fetch?: boolean;
  /** It can give all of its records, so they can be paged by a cursor and have routes. */
  readonly list?: boolean;
  /**
   * It finds records only by these fields, and its queries have one equality for each. Without this, it is given any
   * link, and may answer with more records than match.
   */
  readonly lookup?: LookupRule;
  /** It answers a lookup in this order, so a query in the same order passes its limit on. */
  readonly nativeOrder?: readonly SortKey[];
  /** Fetching spends remote calls, so filtering by it needs `filterable` and keeps to `limits.scan`. */
  readonly metered?: boolean;
  /** It gives the same object each time it gives a record, so records can be told apart without an id. */
  readonly stableRows?: boolean;
  /** Every row has exactly the fields of its shape. */
  readonly uniformRows?: boolean;
  /** It filters, sorts and cuts by itself, and can be joined to the sources that have the same object here. */
  readonly pushdown?: Pushdown;
}

export interface Source {
  /** A label for `explain`, timings and messages, such as `postgres`, `file` or `stripe`. */
  readonly kind: string;
  readonly shape: Shape;
  readonly capabilities: Capabilities;
  /** One answer for each key, in order. */
  fetch(keys: readonly Key[], query: Query, context: FetchContext): Promise<readonly Answer[]>;
  /** One value for each key, in order. A source with `pushdown` must have it. */
  aggregate?(keys: readonly Key[], query: AggregateQuery, context: FetchContext): Promise<Result<Scalar | null>[]>;
  /** Drops what is cached of one record, or of all. */
  invalidate?(id?: Tuple): Promise<void>;
  /** For `attache warm`: caches all the records that it can list, and gives their number. */
  warm?(onProgress: (records: number) => void): Promise<number>;
  /** For `attache check`: makes one cheap call, and rejects with an AttacheError if that fails. */
  probe?(): Promise<void>;
  /** What `attache check` calls the service that answers `probe`; by default, "the API". */
  readonly provider?: string;
}

/** A claim of exactly that name wins over a path, since claims are often named by URLs. */
export function claimNamed(claims: Claims, name: string): unknown {
  if (Object.hasOwn(claims, name)) return claims[name];
  const inner = (holder: unknown, key: string): unknown =>
    isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
  return name.split('.').reduce(inner, claims);
}
