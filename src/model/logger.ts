type Log = (details: object, message: string) => void;

/** The part of pino's interface that Attaché uses. */
export interface Logger {
  readonly info: Log;
  readonly warn: Log;
  readonly error: Log;
}

export const silentLogger: Logger = { info() {}, warn() {}, error() {} };

/** Only an error's text: an HTTP client's error carries its request, credentials included. */
function shown(value: unknown): string {
  if (value instanceof Error) return value.stack ?? value.message;
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function line(details: object, message: string): string {
  const known = Object.entries(details).filter(([, value]) => value !== undefined);
  return [`attache: ${message}`, ...known.map(([name, value]) => `  ${name}: ${shown(value)}`)].join('\n');
}

/** Answers leave the causes of failures to the log, so by default there must be one. It is quiet while all is well. */
export const consoleLogger: Logger = {
  info() {},
  warn: (details, message) => console.warn(line(details, message)),
  error: (details, message) => console.error(line(details, message)),
};

/** Where the parts report what they do, for the metrics. Every label comes from the configuration. */
export interface Monitor {
  statement(resource: string): void;
  /** `outcome` is `ok` or an error code. */
  call(source: string, outcome: string): void;
  cache(result: 'hit' | 'stale' | 'miss', keys: number): void;
  breaker(source: string, state: 'closed' | 'half_open' | 'open'): void;
}

export const silentMonitor: Monitor = { statement() {}, call() {}, cache() {}, breaker() {} };
