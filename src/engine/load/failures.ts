import type { Resource } from '../../model/catalog.js';
import { type AttacheError, type ErrorCode, failed, type IncludeError, toAttacheError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import type { Row } from '../../model/record.js';
import { within } from '../../model/visibility.js';

/** The failed includes of one request: an entry for each path and code. */
export type Failures = Map<
  string,
  { readonly path: string; readonly error: AttacheError; readonly ids: Map<string, unknown> }
>;

// These are about the request as a whole, so part of an answer would only mislead.
const FATAL: readonly ErrorCode[] = ['limit_exceeded', 'invalid_request', 'schema_changed'];

/** Makes the failure of a whole include one for each parent, so that the rest of the answer can still be given. */
export function failEach(parents: readonly Row[], thrown: unknown): AttacheError[] {
  const error = toAttacheError(thrown);
  if (FATAL.includes(error.code)) throw error;
  return parents.map(() => error);
}

/** Notes the parents whose result is an error, by their ids if those may be seen. */
export function addFailures(
  failures: Failures,
  path: string,
  { shape, visibility }: Resource,
  parents: readonly Row[],
  results: readonly unknown[],
): void {
  results.forEach((error, index) => {
    if (!failed(error)) return;
    if (FATAL.includes(error.code)) throw error;
    const { ids } = ensure(failures, `${path} ${error.code}`, () => ({ path, error, ids: new Map() }));
    if (shape.id.length === 0 || !shape.id.every((name) => within(visibility, name))) return;
    const values = shape.id.map((name) => parents[index]?.[name] ?? null);
    ids.set(JSON.stringify(values), values.length === 1 ? values[0] : values);
  });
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
