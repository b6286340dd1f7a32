import { distance } from 'fastest-levenshtein';

const KINDS = {
  invalid_request: { status: 400, retryable: false },
  unknown_name: { status: 400, retryable: false },
  unauthorized: { status: 401, retryable: false },
  forbidden: { status: 403, retryable: false },
  not_found: { status: 404, retryable: false },
  method_not_allowed: { status: 405, retryable: false },
  body_too_large: { status: 413, retryable: false },
  url_too_long: { status: 414, retryable: false },
  limit_exceeded: { status: 422, retryable: false },
  calls_exhausted: { status: 422, retryable: true },
  bytes_exhausted: { status: 422, retryable: false },
  invalid_configuration: { status: 500, retryable: false },
  internal: { status: 500, retryable: false },
  source_unavailable: { status: 502, retryable: true },
  source_refused: { status: 502, retryable: false },
  source_invalid_reply: { status: 502, retryable: false },
  include_failed: { status: 502, retryable: true },
  database_unavailable: { status: 503, retryable: true },
  schema_changed: { status: 503, retryable: true },
  cache_unavailable: { status: 503, retryable: true },
  auth_unavailable: { status: 503, retryable: true },
  overloaded: { status: 503, retryable: true },
  timeout: { status: 504, retryable: true },
} as const;

export type ErrorCode = keyof typeof KINDS;

export const ERROR_CODES = Object.keys(KINDS) as readonly ErrorCode[];

/** A failure whose message is safe to show to a caller. What is not safe goes in `cause`. */
export class AttacheError extends Error {
  override readonly name = 'AttacheError';
  readonly code: ErrorCode;
  readonly status: number;
  readonly retryable: boolean;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.status = KINDS[code].status;
    this.retryable = KINDS[code].retryable;
  }
}

/** Why a relation is `null` for some parents. */
export interface IncludeError {
  path: string;
  code: ErrorCode;
  message: string;
  retryable: boolean;
  /** The ids of those parents. */
  ids: unknown[];
}

export function includeFailed({ path, message }: IncludeError): AttacheError {
  return new AttacheError('include_failed', `The include "${path}" failed: ${message}`);
}

/** A mistake in the configuration, at a key such as `resources.users.table`. */
export function configError(key: string, problem: string): AttacheError {
  return new AttacheError('invalid_configuration', `${key}: ${problem}`);
}

export function toAttacheError(error: unknown): AttacheError {
  if (error instanceof AttacheError) return error;
  return new AttacheError('internal', 'An unexpected error occurred; the log has the cause.', { cause: error });
}

/** One parent's or one key's share of a batch. A failure there leaves the others whole. */
export type Result<T> = T | AttacheError;

export function failed(result: unknown): result is AttacheError {
  return result instanceof AttacheError;
}

export function orThrow<T>(result: Result<T>): T {
  if (failed(result)) throw result;
  return result;
}

const MOST_LISTED = 40;
const LONGEST_QUOTED = 80;

/** Someone's text, short and on one line, for use inside a message. */
export function quoted(value: unknown): string {
  const text = typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? String(value));
  return text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}…` : text;
}

function nearest(name: string, choices: readonly string[]): string | undefined {
  const typed = name.slice(0, LONGEST_QUOTED).toLowerCase();
  const [best] = choices
    .map((choice) => ({ choice, edits: distance(typed, choice.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= Math.max(2, typed.length / 2) ? best.choice : undefined;
}

/** Says that `name` is no known `what`, with the nearest valid name and the choices. */
export function unknownName(what: string, name: string, known: Iterable<string>): string {
  const choices = [...known];
  if (choices.length === 0) return `unknown ${what} ${quoted(name)}; there are none.`;
  const near = nearest(name, choices);
  const listed = choices.slice(0, MOST_LISTED).join(', ') + (choices.length > MOST_LISTED ? ', …' : '');
  return `unknown ${what} ${quoted(name)}.${near ? ` Did you mean ${quoted(near)}?` : ''} Choices: ${listed}.`;
}
