import type { Resource, Traversal } from '../model/catalog.js';
import type { Condition, Parameter } from '../model/condition.js';
import type { Result } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import type { Row, Scalar } from '../model/record.js';
import type { Claims, Tally } from '../model/source.js';
import type { Allowance } from './allowance.js';
import type { Collector } from './load/collect.js';
import type { Failures } from './load/failures.js';
import type { Loader } from './load/fetch.js';

/** One batch sent to a source. */
export interface Step {
  readonly path: string;
  readonly resource: Resource;
  readonly keys: number;
  readonly tally: Tally;
  milliseconds: number;
}

/** What a read by the user's code, in a scope, a link or a source, inherits from the request that ran that code. */
export interface OuterRequest {
  readonly claims: Claims;
  /** Unset when the read gets an allowance of its own. */
  readonly allowance?: Allowance;
  readonly signal?: AbortSignal;
  /** The resources whose scopes are waiting for this read. */
  readonly pendingScopes: readonly string[];
  /** How many reads by the user's code enclose this one. */
  readonly nesting: number;
}

/**
 * Gives each parent what the collector makes of its records by a bound traversal. The lifecycle has this form, and so
 * do its parts, which have the parents in another form, such as their keys.
 */
export type Follow<Via = Traversal, Parents = readonly Row[]> = <T>(
  traversal: Via,
  collector: Collector<T>,
  parents: Parents,
  context: LoadContext,
) => Promise<readonly Result<T>[]>;

/** What all requests of one engine share. */
export interface Runtime {
  readonly logger: Logger;
  /** The lifecycle. Chains and aggregates run it in turn, and get it from here so that no import is circular. */
  readonly follow: Follow;
  /** The `{ claims, signal, read }` that the user's code is given. */
  userContext(outer: OuterRequest & { readonly signal: AbortSignal }): unknown;
}

/** All the state of one read. Plans are shared between callers, so nothing about a request is kept anywhere else. */
export class RequestState {
  readonly now = Date.now();
  readonly parameters = new Map<Parameter, Scalar | readonly Scalar[]>();
  /** What each scope that is a function gave. */
  readonly scopes = new Map<Resource, Promise<Condition>>();
  /** By query. Those that decide a scope are kept apart, since they may not answer with stale records. */
  readonly loaders = { fresh: new Map<object, Loader<unknown>>(), any: new Map<object, Loader<unknown>>() };
  readonly steps: Step[] = [];
  readonly stalePaths = new Set<string>();
  readonly failures: Failures = new Map();
  /** In the answer so far, repeats counted. */
  records = 0;

  constructor(
    readonly runtime: Runtime,
    readonly caller: OuterRequest,
    readonly allowance: Allowance,
    /** The request's `after`, not yet checked. */
    readonly cursor: unknown,
  ) {}

  contextAt(path: string): LoadContext {
    return { request: this, path, fresh: this.caller.pendingScopes.length > 0 };
  }

  /** For the user's code, whose reads are the same caller's and spend the same allowance, unless `own` says otherwise. */
  userContext(own: Partial<OuterRequest>): unknown {
    const { caller, allowance } = this;
    const signal = own.signal ?? allowance.deadline.signal;
    return this.runtime.userContext({ ...caller, allowance, nesting: caller.nesting + 1, ...own, signal });
  }
}

/** Where in a request some records are being loaded. */
export interface LoadContext {
  readonly request: RequestState;
  /** The include path; empty at the root. */
  readonly path: string;
  /** Whether the records decide a scope, and so may not be stale. */
  readonly fresh: boolean;
  /** Whether that scope negates them, so that fewer records here mean that the caller sees more. */
  readonly negated?: boolean;
}

export function pathTo(path: string, name: string): string {
  return path === '' ? name : `${path}.${name}`;
}
