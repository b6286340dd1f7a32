import { AttacheError } from '../model/errors.js';
import type { Limits } from '../model/limits.js';
import type { Entry } from './entry.js';
import type { Miss } from './run-flight.js';
import type { SingleFlight } from './single-flight.js';

/** So that a source which fails at once is not asked again by every request. */
const RETRY_INTERVAL = 250;

type Refresh = (read: Omit<Miss, 'context' | 'keys'>, stale: readonly Entry[]) => void;

/** Reloads stale entries in the background. Each refresh has its own deadline and calls, as a request does. */
export function createRefresh(flights: SingleFlight, limits: Pick<Limits, 'calls' | 'timeout'>): Refresh {
  return (read, stale) => {
    const due = [...new Set(stale)].filter((entry) => read.arrivedAt - entry.refreshedAt >= RETRY_INTERVAL);
    if (due.length === 0) return;
    for (const entry of due) entry.refreshedAt = Infinity;

    const controller = new AbortController();
    const timeUp = (): void => controller.abort(new AttacheError('timeout', 'A refresh ran out of time.'));
    const timer = setTimeout(timeUp, limits.timeout);
    let calls = 0;
    function spendCall(): void {
      if (++calls > limits.calls) throw new AttacheError('calls_exhausted', 'A refresh has made all its calls.');
    }

    // Bytes are not counted: what is read only replaces entries that already fitted the request's limit.
    const context = { signal: controller.signal, fresh: true, spendCall, spendBytes() {} };
    void flights.resolve({ ...read, keys: due.map((entry) => entry.key), context }).then(() => {
      clearTimeout(timer);
      for (const entry of due) entry.refreshedAt = performance.now();
    });
  };
}
