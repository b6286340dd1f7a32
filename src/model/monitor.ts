/** Where the parts report what they do, for the metrics. Every label comes from the configuration. */
export interface Monitor {
  statement(resource: string): void;
  /** `outcome` is `ok` or an error code. */
  call(source: string, outcome: string): void;
  cache(result: 'hit' | 'stale' | 'miss', keys: number): void;
  breaker(source: string, state: 'closed' | 'half_open' | 'open'): void;
}

export const silentMonitor: Monitor = { statement() {}, call() {}, cache() {}, breaker() {} };
