import { onAbort } from '../model/abort.js';
import type { Catalog } from '../model/catalog.js';
import { AttacheError, toAttacheError } from '../model/errors.js';
import { memo } from '../model/memo.js';
import type { Caller, ReadRequest, Reply } from '../model/service.js';
import { Allowance, createMemoryInUse } from './allowance.js';
import { execute } from './execute.js';
import { follow } from './load/follow.js';
import type { ReadPlan } from './plan/plan.js';
import { cachedPlan } from './plan/plan-cache.js';
import { type OuterRequest, RequestState, type Runtime } from './request.js';

interface EngineOptions extends Omit<Runtime, 'follow'> {
  catalog(): Catalog;
  /** Looks at the databases' schemas again, after one turned out to have changed. */
  refresh(): Promise<void>;
}

/** A `PreparedRead` with what only the library needs. */
export interface EngineRead {
  (given: readonly unknown[], caller: Caller, outer?: OuterRequest): Promise<Reply>;
  plan(): ReadPlan;
}

export interface Engine {
  prepare(request: ReadRequest): EngineRead;
}

const DEEPEST_NESTING = 8;
const NO_CLAIMS = Object.freeze({});

export function createEngine({ catalog, refresh, logger, userContext }: EngineOptions): Engine {
  const memory = createMemoryInUse();
  const runtime = { logger, userContext, follow };

  function prepare(request: ReadRequest): EngineRead {
    const planIn = memo((current: Catalog) => cachedPlan(current, request));
    const plan = (): ReadPlan => planIn(catalog());
    // Planning now refuses a bad request now.
    plan();
    const { after } = request.query;

    /** If a schema has changed, plans anew and tries once more. */
    async function run(given: readonly unknown[], outer: OuterRequest, allowance: Allowance): Promise<Reply> {
      try {
        return await execute(plan(), given, new RequestState(runtime, outer, allowance, after));
      } catch (error) {
        if (!(error instanceof AttacheError) || error.code !== 'schema_changed') throw error;
        await allowance.deadline.race(refresh());
        return execute(plan(), given, new RequestState(runtime, outer, allowance, after));
      }
    }

    async function read(
      given: readonly unknown[],
      caller: Caller,
      outer: OuterRequest = { claims: caller.claims ?? NO_CLAIMS, pendingScopes: [], nesting: 0 },
    ): Promise<Reply> {
      if (outer.nesting > DEEPEST_NESTING) {
        const problem = `Sources and links read from each other more than ${DEEPEST_NESTING} deep.`;
        throw new AttacheError('invalid_configuration', `${problem} Break the circle.`);
      }
      if (outer.allowance) return run(given, outer, outer.allowance);
      const allowance = new Allowance(catalog().limits, memory);
      const leave = (): void =>
        allowance.end(new AttacheError('timeout', 'The caller left before the answer was ready.'));
      const stopListening = outer.signal ? onAbort(outer.signal, leave) : caller.onLeave?.(leave);
      try {
        const reply = await run(given, outer, allowance);
        allowance.end();
        return reply;
      } catch (thrown) {
        const error = toAttacheError(thrown);
        allowance.end(error);
        throw error;
      } finally {
        stopListening?.();
      }
    }

    return Object.assign(read, { plan });
  }

  return { prepare };
}
