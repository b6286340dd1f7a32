import type { Schema } from './schema.js';
import type { FailureStatus } from './shared.js';

export interface Operation {
  readonly method: 'GET' | 'POST' | 'DELETE';
  readonly url: string;
  /** A route schema, as @fastify/swagger reads them. */
  readonly schema: Schema;
  readonly failures: readonly FailureStatus[];
  /** Needs no credential. */
  readonly open?: boolean;
}
