import type { Schema } from './schema.js';
import type { FailureStatus } from './shared.js';

export interface Operation {
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** As Fastify spells it: `/users/:id`. */
  readonly url: string;
  readonly operationId: string;
  readonly summary: string;
  /** The resource that it belongs to, if any. */
  readonly tag?: string;
  /** As in a route's schema. */
  readonly request?: Partial<Record<'params' | 'querystring' | 'headers' | 'body', Schema>>;
  /** The body of a 200. Without one, success is a 204. */
  readonly answer?: Schema;
  /** That body's media type, if it is not JSON. */
  readonly answerType?: string;
  readonly failures: readonly FailureStatus[];
  /** Needs no credential. */
  readonly open?: boolean;
}
