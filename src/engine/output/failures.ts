import type { AttacheError, ErrorCode } from '../../model/errors.js';
import type { Row } from '../../model/field.js';
import type { Logger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import type { Resource } from '../../model/resource.js';
import { within } from '../../model/visibility.js';

export interface IncludeError {
  readonly path: string;
  readonly code: ErrorCode;
  readonly message: string;
  readonly retryable: boolean;
  readonly ids: readonly unknown[];
}

/** The failed includes of one request: an entry for each path and code. */
export type Failures = Map<
  string,
  { readonly path: string; readonly error: AttacheError; readonly ids: Map<string, unknown> }
>;

// These are about the request as a whole, so part of an answer would only mislead.
const FATAL: readonly ErrorCode[] = ['limit_exceeded', 'invalid_request', 'schema_changed'];

export function isFatal(error: AttacheError): boolean {
  return FATAL.includes(error.code);
}

export function addFailure(failures: Failures, path: string, error: AttacheError, parent: Resource, row: Row): void {
  if (isFatal(error)) throw error;
  const { ids } = ensure(failures, `${path} ${error.code}`, () => ({ path, error, ids: new Map() }));
  const { id } = parent.shape;
  if (id.length === 0 || !id.every((name) => within(parent.visibility, name))) return;
  const values = id.map((name) => row[name] ?? null);
  ids.set(JSON.stringify(values), values.length === 1 ? values[0] : values);
}

/** By path, so that the same failures read the same whichever came first. */
export function reportFailures(failures: Failures, logger: Logger): IncludeError[] {
  return [...failures]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { path, error, ids }]) => {
      if (error.status === 500) logger.error({ path, err: error.cause ?? error }, 'An include failed');
      return { path, code: error.code, message: error.message, retryable: error.retryable, ids: [...ids.values()] };
    });
}
