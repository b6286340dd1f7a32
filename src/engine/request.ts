import type { Condition } from '../model/condition.js';
import type { Logger } from '../model/logger.js';
import type { Resource } from '../model/resource.js';
import type { Claims, Query, Tally } from '../model/source.js';
import type { Allowance } from './allowance.js';
import type { Loader } from './lifecycle/fetch.js';

/** One batch sent to a source. */
export interface Step {
  readonly path: string;
  readonly resource: Resource;
  readonly keys: number;
  readonly tally: Tally;
  milliseconds: number;
}

/** On whose behalf a read runs. */
export interface Asker {
  readonly claims: Claims;
  /** Set when the user's code reads in the course of another request. */
  readonly allowance?: Allowance;
  readonly signal?: AbortSignal;
  /** The resources whose scopes are waiting for this read. */
  readonly deciding: readonly string[];
  /** How many reads by the user's code enclose this one. */
  readonly nesting: number;
}

/** All the state of one read. Nothing about a request is kept anywhere else. */
export interface Request extends Asker {
  readonly allowance: Allowance;
  readonly now: number;
  readonly logger: Logger;
  readonly steps: Step[];
  readonly stalePaths: Set<string>;
  readonly loaders: Readonly<Record<'fresh' | 'any', Map<Query, Loader>>>;
  readonly scopes: Map<Resource, Promise<Condition>>;
  /** The `{ claims, signal, read }` that the user's code is given. */
  userContext(asker: Asker & { readonly signal: AbortSignal }): unknown;
}

/** Where in a request some records are being loaded. */
export interface Site {
  readonly request: Request;
  /** The include path; empty at the root. */
  readonly path: string;
  /** Whether the records decide a scope, and so may not be stale. */
  readonly fresh: boolean;
  /** Whether that scope grants records for the lack of these. */
  readonly denies?: boolean;
}

export function pathTo(path: string, name: string): string {
  return path === '' ? name : `${path}.${name}`;
}

/** The context for a scope or a link, which read as the caller and on the caller's allowance. */
export function contextFor({ claims, allowance, deciding, nesting, userContext }: Request, scopeOf?: string): unknown {
  const { signal } = allowance.deadline;
  return userContext({
    claims,
    allowance,
    signal,
    nesting: nesting + 1,
    deciding: scopeOf ? [...deciding, scopeOf] : deciding,
  });
}
