import type { Reader } from './attache.js';
import type { Awaitable, Fields, Filter } from './basics.js';

/** What a scope, a source and a link are told of the request. */
export interface Context {
  /** The caller's. A cached source gets none, since all callers share its records. */
  readonly claims: Readonly<Fields>;
  /** Aborts when the answer is no longer wanted. */
  readonly signal: AbortSignal;
  /** Reads other resources as the same caller. */
  readonly read: Reader;
}

type Answer<Item> = Item | readonly Item[] | Error | null | undefined;

export interface CustomSource<Item = Fields, Key = Fields> {
  /** Given a batch of keys such as `{ user_id: 7 }`, answers each in order: a record, a list, `null` or an `Error`. */
  readonly fetch: (keys: Key[], context: Context) => Awaitable<readonly Awaitable<Answer<Item>>[]>;
}

export interface CustomLink<Parent = Fields, Item = Fields> {
  /** The fields of the parent that `keys` and `match` read, besides its id. */
  readonly reads?: readonly string[];
  /** The filters that this parent's records satisfy, any one of them. */
  readonly keys: (parent: Parent, context: Context) => Awaitable<readonly Filter[] | Filter | null | undefined>;
  /** Has the last word on each record that `keys` found. Limits and counts then happen in memory. */
  readonly match?: (parent: Parent, record: Item) => boolean;
}
