import { AttacheError } from '../../src/model/errors.js';
import type { Claims, FetchContext } from '../../src/model/source.js';

export interface FakeContextOptions {
  readonly claims?: Claims;
  readonly fresh?: boolean;
  /** The allowance of remote calls. Endless by default, as is `rows`. */
  readonly calls?: number;
  readonly rows?: number;
}

export interface FakeContext extends FetchContext {
  /** What `spendCall` and `spendRow` have counted. The tally is left to the source. */
  readonly spent: { calls: number; rows: number; bytes: number };
  abort(reason?: AttacheError): void;
}

/** The context that the engine would give a source, for tests that have no engine. */
export function fakeContext(options: FakeContextOptions = {}): FakeContext {
  const { claims = {}, fresh = false, calls = Infinity, rows = Infinity } = options;
  const controller = new AbortController();
  const { signal } = controller;
  const spent = { calls: 0, rows: 0, bytes: 0 };
  return {
    claims,
    parameters: new Map(),
    fresh,
    signal,
    spent,
    tally: { statements: 0, calls: 0, cacheHits: 0, stale: false },
    abort: (reason = new AttacheError('timeout', 'The request ran out of time.')) => controller.abort(reason),
    onAbort(listener) {
      const notify = () => listener(signal.reason);
      if (signal.aborted) notify();
      else signal.addEventListener('abort', notify);
      return () => signal.removeEventListener('abort', notify);
    },
    spendCall() {
      if (spent.calls >= calls) throw new AttacheError('calls_exhausted', `The request has made its ${calls} calls.`);
      spent.calls++;
    },
    spendRow(bytes) {
      spent.bytes += bytes;
      if (++spent.rows > rows) throw new AttacheError('limit_exceeded', `The request has read over ${rows} rows.`);
    },
    spendBytes(bytes) {
      spent.bytes += bytes;
    },
    forUserCode: (user) => ({ claims: user.shared ? {} : claims, signal: user.signal }),
  };
}
