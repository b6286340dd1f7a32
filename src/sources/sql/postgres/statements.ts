import { LRUCache } from 'lru-cache';
import { serialize } from 'pg-protocol';
import { codeOf } from '../connections/failures.js';
import type { DataRowSink } from './frames.js';
import type { Description, Parameter, Wire } from './wire.js';

const MAX_PREPARED = 200;
/** What a statement prepared before a change of schema can fail with, where a fresh one may not. */
const STALE = /^(?:0A000|26000|42...)$/;

export interface Step {
  readonly text: string;
  readonly values: readonly Parameter[];
  /** Whether to keep it prepared under a name. */
  readonly keep: boolean;
}

export interface Statements {
  /** Runs the steps in one round trip and one transaction. The sink gets the rows of the last. */
  run(steps: readonly Step[], onRow?: DataRowSink): Promise<unknown>;
  /** Runs the steps, then asks what the query would return. */
  describe(steps: readonly Step[], query: string): Promise<Description>;
}

/** The prepared statements of one connection. */
export function createStatements(wire: Wire): Statements {
  const dropped: string[] = [];
  const names = new LRUCache<string, string>({ max: MAX_PREPARED, dispose: (name) => dropped.push(name) });
  let count = 0;

  function messagesFor(steps: readonly Step[]): Buffer[] {
    // These go first, because the server skips all that follows an error.
    const messages = dropped.splice(0).map((name) => serialize.close({ type: 'S', name }));
    for (const { text, values, keep } of steps) {
      let name = keep ? names.get(text) : undefined;
      if (name === undefined) {
        name = keep ? `attache_${++count}` : '';
        if (keep) names.set(text, name);
        messages.push(serialize.parse({ name, text }));
      }
      messages.push(serialize.bind({ statement: name, values: values as Parameter[] }), serialize.execute());
    }
    return messages;
  }

  function forget(steps: readonly Step[]): void {
    for (const step of steps) names.delete(step.text);
  }

  async function run(steps: readonly Step[], onRow?: DataRowSink): Promise<unknown> {
    const before = count;
    let hasRows = false;
    const noteRow: DataRowSink = (chunk, start, end) => {
      hasRows = true;
      onRow?.(chunk, start, end);
    };
    try {
      return await wire.exchange({ messages: messagesFor(steps), skip: steps.length - 1, onRow: noteRow });
    } catch (error) {
      const reused = steps.filter((step) => step.keep).length > count - before;
      forget(steps);
      if (reused && !hasRows && STALE.test(codeOf(error))) return run(steps, onRow);
      throw error;
    }
  }

  function describe(steps: readonly Step[], text: string): Promise<Description> {
    const question = [serialize.parse({ name: '', text }), serialize.describe({ type: 'S', name: '' })];
    return wire.exchange({ messages: [...messagesFor(steps), ...question], skip: steps.length });
  }

  return { run, describe };
}
