import { onAbort } from '../model/abort.js';
import { AttacheError, toAttacheError } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import { memo } from '../model/memo.js';
import type { Catalog } from '../model/resource.js';
import type { Caller, ReadRequest, Reply } from '../model/service.js';
import { Allowance } from './allowance.js';
import { execute } from './execute.js';
import { createMemoryInUse } from './memory-in-use.js';
import { planRead, type ReadPlan } from './plan/plan-read.js';
import type { Asker, Request } from './request.js';

export type { Asker };

export interface EngineOptions {
  catalog(): Catalog;
  /** Looks at the databases' schemas again, after one turned out to have changed. */
  refresh(): Promise<void>;
  readonly logger: Logger;
  readonly userContext: Request['userContext'];
}

export interface Read {
  (given: readonly unknown[], caller: Caller, asker?: Asker): Promise<Reply>;
  plan(): ReadPlan;
}

export interface Engine {
  prepare(request: ReadRequest): Read;
}

const DEEPEST_NESTING = 8;
const NO_CLAIMS = Object.freeze({});

export function createEngine({ catalog, refresh, logger, userContext }: EngineOptions): Engine {
  const memory = createMemoryInUse();

  async function run(
    plan: () => ReadPlan,
    given: readonly unknown[],
    asker: Asker,
    allowance: Allowance,
  ): Promise<Reply> {
    const { claims, deciding, nesting } = asker;
    const attempt = (): Promise<Reply> => {
      const now = Date.now();
      const loaders = { fresh: new Map(), any: new Map() };
      return execute(plan(), given, {
        claims,
        deciding,
        nesting,
        allowance,
        now,
        logger,
        userContext,
        loaders,
        steps: [],
        stalePaths: new Set(),
        scopes: new Map(),
      });
    };
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof AttacheError) || error.code !== 'schema_changed') throw error;
      await allowance.deadline.race(refresh());
      return attempt();
    }
  }

  function prepare(request: ReadRequest): Read {
    const planFor = memo((current: Catalog) => planRead(current, request));
    const plan = (): ReadPlan => planFor(catalog());
    plan();

    async function read(given: readonly unknown[], caller: Caller, outer?: Asker): Promise<Reply> {
      const asker: Asker = outer ?? { claims: caller.claims ?? NO_CLAIMS, deciding: [], nesting: 0 };
      if (asker.nesting > DEEPEST_NESTING) {
        throw new AttacheError(
          'invalid_configuration',
          `Sources and links read from each other more than ${DEEPEST_NESTING} deep. Break the circle.`,
        );
      }
      if (asker.allowance) return run(plan, given, asker, asker.allowance);
      const allowance = new Allowance(catalog().limits, memory);
      const leave = (): void =>
        allowance.end(new AttacheError('timeout', 'The caller left before the answer was ready.'));
      const stopListening = asker.signal ? onAbort(asker.signal, leave) : caller.onLeave?.(leave);
      try {
        const reply = await run(plan, given, asker, allowance);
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
