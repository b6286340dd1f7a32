import type { SqliteValue } from './values.js';

export type Values = (SqliteValue | null)[];

export interface OpenOptions {
  readonly path: string;
  readonly onConnect: readonly string[];
}

/** What the server asks of a worker. Each command gets one reply. */
export type Command =
  | ({ readonly kind: 'open' } & OpenOptions)
  | { readonly kind: 'describe'; readonly text: string }
  | { readonly kind: 'run'; readonly text: string; readonly values: Readonly<Values>; readonly reusable: boolean }
  | { readonly kind: 'more' }
  | { readonly kind: 'stop' };

export interface Failure {
  readonly message: string;
  readonly code: string;
  /** Which of the `onConnect` statements failed, if one did. */
  readonly onConnect?: number;
}

export interface Reply {
  readonly rows: readonly Values[];
  /** Whether the statement is still open, and waits for `more` or `stop`. */
  readonly more?: boolean;
  readonly failure?: Failure;
}
