import { types } from 'node:util';
import { AttacheError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import { isObject, type Row } from '../../model/record.js';
import type { Answer } from '../../model/source.js';
import { toJsonValue } from '../../query/json.js';
import { CallFailure } from '../../remote/call-failure.js';
import { type Lookup, type Origin, openShape } from '../../remote/origin.js';

/**
 * For the guard of a custom source, with the request's deadline as its timeout. The user's code may be slow or cost
 * money, so it is not retried. One call is a whole batch and may wait on reads of its own, so many run at once.
 */
export const CUSTOM_GUARD_OPTIONS = { retries: 0, concurrency: 100 } as const;

const FAILED = "The source's code failed; the log has the cause.";

export interface UntypedSource {
  fetch(keys: readonly Lookup[], context: unknown): unknown;
}

/** Records from the user's own `fetch`, which is called once for a batch. */
export function createCustomOrigin(
  name: string,
  source: UntypedSource,
  { id, logger }: { readonly id: readonly string[]; readonly logger: Logger },
): Origin {
  async function callFetch(lookups: readonly Lookup[], context: unknown): Promise<KeyResult[]> {
    let answers: unknown;
    try {
      // Copies, since the code may sort or change them.
      const keys = lookups.map((lookup) => ({ ...lookup }));
      answers = await source.fetch(keys, context);
    } catch (error) {
      throw new CallFailure(FAILED, { kind: 'unavailable', logged: forLog(error) });
    }
    if (!Array.isArray(answers)) throw wrongCount(lookups.length, describe(answers));
    // `keys.map(async ...)` gives a promise for each key. Settling them first leaves no rejection unhandled.
    const settled = await Promise.allSettled(answers);
    if (settled.length !== lookups.length) throw wrongCount(lookups.length, `an array of ${settled.length}`);
    return settled.map((each) => (each.status === 'fulfilled' ? readAnswer(each.value) : { error: each.reason }));
  }

  function toAnswer(result: KeyResult): Answer {
    if ('rows' in result) return result.rows;
    if ('error' in result) return new AttacheError('source_unavailable', `${name}: ${FAILED}`);
    const expected = 'Expected each answer of fetch to be a record, an array of records, null or an Error';
    return new AttacheError('source_invalid_reply', `${name}: ${expected}, but one was ${result.mistake}.`);
  }

  function logFailures(results: readonly KeyResult[]): void {
    const keysByCause = new Map<string, { readonly stack?: string; keys: number }>();
    for (const result of results) {
      if ('rows' in result) continue;
      const { cause, stack } = forLog('error' in result ? result.error : `An answer was ${result.mistake}`);
      keysByCause.set(cause, { stack, keys: (keysByCause.get(cause)?.keys ?? 0) + 1 });
    }
    for (const [cause, details] of keysByCause) {
      logger.warn({ source: name, cause, ...details }, 'A source failed for some keys');
    }
  }

  return {
    kind: 'custom',
    shape: openShape(id),
    // The function's text tells apart two sources of the same name. The variables that it uses cannot be seen.
    identity: JSON.stringify([name, String(source.fetch)]),
    family: `custom ${name}`,
    askedBy: 'any of its fields',
    keyFields: (offered) => (offered.length > 0 ? offered : undefined),

    async load(lookups, job) {
      const results = await job.call((signal) => callFetch(lookups, job.userContext(signal)));
      logFailures(results);
      for (const [position, lookup] of lookups.entries()) job.deliver(lookup, toAnswer(results[position] as KeyResult));
    },
  };
}

function wrongCount(keys: number, found: string): CallFailure {
  const message = `Expected fetch to give an array of ${keys}, one answer for each key in order, but it gave ${found}.`;
  return new CallFailure(message, { kind: 'invalid_reply' });
}

/** Only the text: an HTTP client's error carries its request, credentials included. */
function forLog(error: unknown): { readonly cause: string; readonly stack?: string } {
  if (typeof error !== 'object' || error === null) return { cause: String(error) };
  const { message, stack } = error as Partial<Error>;
  return { cause: typeof message === 'string' ? message : describe(error), stack };
}

/** What the user's code said of one key. `mistake` describes an answer that is of no allowed shape. */
type KeyResult = { readonly rows: readonly Row[] } | { readonly error: unknown } | { readonly mistake: string };

function readAnswer(answer: unknown): KeyResult {
  const rows: Row[] = [];
  for (const item of Array.isArray(answer) ? answer : [answer]) {
    if (item === null || item === undefined) continue;
    if (item instanceof Error || types.isNativeError(item)) return { error: item };
    let row: unknown;
    try {
      row = isRecordLike(item) ? toJsonValue(item) : undefined;
    } catch {
      return { mistake: 'a record that cannot be written as JSON, such as one that holds itself' };
    }
    if (!isObject(row)) return { mistake: item === answer ? describe(item) : `an array that holds ${describe(item)}` };
    rows.push(row);
  }
  return { rows };
}

/** Names a value's type, and never shows the value. */
function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  const type = typeof value === 'object' ? tagOf(value) : typeof value;
  return /^(array|object|error)$/i.test(type) ? `an ${type.toLowerCase()}` : `a ${type}`;
}

// Copied as JSON, each of these would pass for a record with no fields.
function isRecordLike(value: unknown): boolean {
  return !/^(Map|Set|Promise|Response|.*Iterator|.*Generator)$/.test(tagOf(value));
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}
