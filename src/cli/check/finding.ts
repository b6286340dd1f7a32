/** One thing that `check` has to say. Only `failed` makes it fail. */
export interface Finding {
  readonly verdict: 'ok' | 'skipped' | 'advice' | 'warning' | 'failed';
  /** What it is about, mostly as a key of the configuration. */
  readonly subject: string;
  readonly text: string;
  /** SQL that mends it. */
  readonly statement?: string;
}
