import { LRUCache } from 'lru-cache';
import type { Connection, FieldDef } from 'pg';
import { codeOf } from '../connections/failures.js';
import { type Exchange, type RowTarget, takesBytes, type Wire } from './wire.js';

const MAX_PREPARED = 200;
/** The errors that a statement prepared before a change of schema can give, where a fresh one might succeed. */
const STALE = /^(?:0A000|26000|42...)$/;

export interface Step {
  readonly text: string;
  /** Without them, the statement is described and not run. */
  readonly values?: (string | Buffer | null)[];
  /** Whether to keep it prepared under a name. */
  readonly keep?: boolean;
}

/**
 * Runs steps in one round trip and one transaction. Each but the last must return exactly one row. The rows of the last
 * go to the target, and its columns are returned unless the target takes bytes.
 */
export type RunSteps = (steps: readonly Step[], target?: RowTarget) => Promise<readonly FieldDef[]>;

/** Keeps the prepared statements of one connection. */
export function createStepRunner(wire: Wire): RunSteps {
  const evicted: string[] = [];
  const names = new LRUCache<string, string>({ max: MAX_PREPARED, dispose: (name) => evicted.push(name) });
  let count = 0;

  function send(protocol: Connection, { text, values, keep }: Step, describe: boolean): void {
    let name = keep ? names.get(text) : undefined;
    if (name === undefined) {
      name = keep ? `attache_${++count}` : '';
      if (keep) names.set(text, name);
      protocol.parse({ name, text, types: [] }, true);
    }
    if (values) protocol.bind({ statement: name, values }, true);
    if (describe) protocol.describe(values ? { type: 'P' } : { type: 'S', name }, true);
    if (values) protocol.execute(null, true);
  }

  return async function run(steps, target) {
    const reusesPrepared = steps.some(({ text, keep }) => keep && names.has(text));
    const exchange: Exchange = {
      send(protocol) {
        // These go first, because the server skips all that follows an error.
        for (const name of evicted.splice(0)) protocol.close({ type: 'S', name }, true);
        // `pg` can parse only rows whose columns it has been told of.
        for (const step of steps) send(protocol, step, !takesBytes(target));
      },
      skip: steps.length - 1,
      target,
    };
    try {
      return await wire.exchange(exchange);
    } catch (error) {
      for (const { text } of steps) names.delete(text);
      if (reusesPrepared && !exchange.hasRows && STALE.test(codeOf(error))) return run(steps, target);
      throw error;
    }
  };
}
