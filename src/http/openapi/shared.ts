import { ERROR_CODES } from '../../model/errors.js';
import { arrayOf, FLAG, objectOf, objectWithAll, ref, type Schema, TEXT } from './schema.js';

const SCALAR = { type: ['string', 'number', 'boolean'] };
const LIST = { type: ['string', 'array'], items: SCALAR, description: 'Comma-joined, or the parameter repeated.' };

/** The schemas that are the same whatever the configuration. */
export const SHARED_SCHEMAS: Readonly<Record<string, Schema>> = {
  ErrorCode: { type: 'string', enum: ERROR_CODES },
  Problem: objectWithAll({
    title: TEXT,
    status: { type: 'integer' },
    code: ref('ErrorCode'),
    detail: TEXT,
    retryable: FLAG,
  }),
  IncludeError: objectWithAll({
    path: TEXT,
    code: ref('ErrorCode'),
    message: TEXT,
    retryable: FLAG,
    ids: { type: 'array', items: {}, description: 'The parents whose relation is null for this reason.' },
  }),
  Meta: objectOf({
    next: { type: ['string', 'null'], description: 'Pass it as `after` for the next page. Null on the last.' },
    total: { type: 'integer', description: 'With `total=true`: the records on all pages.' },
    stale: { type: 'array', items: TEXT, description: 'The includes served from cache entries past their ttl.' },
    plan: { description: 'With `explain=true`: what each step cost. Its form may change.' },
  }),
  Comparison: {
    anyOf: [
      SCALAR,
      objectOf({
        ...Object.fromEntries(['eq', 'ne', 'lt', 'lte', 'gt', 'gte'].map((operator) => [operator, SCALAR])),
        in: LIST,
        nin: LIST,
        contains: TEXT,
        startsWith: TEXT,
        isNull: FLAG,
      }),
    ],
  },
};

export function envelope(data: Schema): Schema {
  return objectOf({ data, meta: ref('Meta'), errors: arrayOf(ref('IncludeError')) }, ['data', 'meta']);
}

const FAILURES = {
  400: ['BadRequest', 'The request is malformed, or names something unknown.'],
  401: ['Unauthorized', 'The credential is missing or not valid.'],
  403: ['Forbidden', 'An admin key is needed.'],
  404: ['NotFound', 'There is no such record or resource.'],
  413: ['BodyTooLarge', 'The body is too large.'],
  414: ['UrlTooLong', 'The URL is too long.'],
  422: ['PastLimit', 'The request passes a limit.'],
  500: ['InternalError', 'Something unexpected happened; the log has the cause.'],
  502: ['SourceFailed', 'A remote source failed.'],
  503: ['Unavailable', 'The service is overloaded, or something it needs is down. See `Retry-After`.'],
  504: ['Timeout', 'The deadline passed.'],
} as const;

type FailureStatus = keyof typeof FAILURES;

export const FAILURE_RESPONSES: Readonly<Record<string, Schema>> = Object.fromEntries(
  Object.values(FAILURES).map(([name, description]) => [
    name,
    { description, content: { 'application/problem+json': { schema: ref('Problem') } } },
  ]),
);

export function failureRefs(statuses: readonly FailureStatus[]): Record<number, Schema> {
  return Object.fromEntries(
    statuses.map((status) => [status, { $ref: `#/components/responses/${FAILURES[status][0]}` }]),
  );
}

export interface Operation {
  /** GET by default. */
  readonly method?: 'POST' | 'DELETE';
  /** As Fastify spells it: `/users/:id`. */
  readonly url: string;
  readonly operationId: string;
  readonly summary: string;
  /** The resource that it belongs to, if any. */
  readonly tag?: string;
  /** As in a route's schema. */
  readonly request?: Partial<Record<'params' | 'querystring' | 'headers' | 'body', Schema>>;
  /** The body of a 200. Without one, success is a 204. */
  readonly response?: Schema;
  /** That body's media type, if it is not JSON. */
  readonly responseType?: string;
  readonly failures: readonly FailureStatus[];
  /** Needs no credential. */
  readonly open?: boolean;
}
