import { AttacheError } from '../../../model/errors.js';
import type { Logger } from '../../../model/logger.js';
import { Queue } from '../../../model/queue.js';
import type { StatementContext } from '../driver.js';
import type { Connection, Connector, Lease } from './connection.js';
import { NO_ANSWER, unavailable } from './failures.js';
import { halt } from './halt.js';
import { createPool } from './pool.js';
import { createWatchdog, type Watched } from './watchdog.js';

const UPKEEP_MS = 500;
const IDLE_MS = 300_000;
const PING_MS = 5000;
const INTROSPECTION_MS = 60_000;

type Work<C, T> = (connection: C, job: Lease) => Promise<T>;
type Abortable = Pick<StatementContext, 'onAbort'>;

export interface Runner<C> {
  /** Does work for a request, which may abort it. */
  run<T>(context: Abortable, work: Work<C, T>): Promise<T>;
  /** Reads the schema, for which there is no request to set a deadline. */
  introspect<T>(work: Work<C, T>): Promise<T>;
  ping(work: Work<C, unknown>): Promise<void>;
  close(): Promise<void>;
}

/** Runs work on pooled connections: stops it when asked, and repeats it once if its connection proves dead. */
export function createRunner<C extends Connection>(connector: Connector<C>, logger: Logger): Runner<C> {
  const pool = createPool(connector, logger);
  const watchdog = createWatchdog(connector);
  const jobs = new Queue<Watched>();
  const halting = new Set<Promise<void>>();
  let upkeep: NodeJS.Timeout | undefined;
  let closed: AttacheError | undefined;

  function keepUp(): void {
    pool.closeIdle(IDLE_MS);
    void watchdog.check(jobs);
  }

  function abandon(connection: C, running: Promise<unknown>): void {
    const halted = halt(connection, running, logger).then(() => {
      halting.delete(halted);
      pool.release(connection);
    });
    halting.add(halted);
  }

  function run<T>(context: Abortable, work: Work<C, T>): Promise<T> {
    if (closed) return Promise.reject(closed);
    upkeep ??= setInterval(keepUp, UPKEEP_MS).unref();
    return new Promise((resolve, reject) => {
      let lease: { readonly connection: C; readonly running: Promise<T> } | undefined;
      let stopListening: (() => void) | undefined;
      let mayRetry = true;
      const job = { stopped: false, hasRows: false, startedAt: Number.POSITIVE_INFINITY, grant, stop };

      function finish(): void {
        job.stopped = true;
        jobs.delete(job);
        stopListening?.();
      }

      function stop(reason: unknown): void {
        if (job.stopped) return;
        finish();
        reject(reason);
        if (lease) abandon(lease.connection, lease.running);
        else pool.withdraw(job);
      }

      function grant(connection: C): void {
        job.startedAt = performance.now();
        lease = { connection, running: work(connection, job) };
        lease.running.then(
          (result) => {
            watchdog.heard();
            if (job.stopped) return;
            finish();
            pool.release(connection);
            resolve(result);
          },
          (error: unknown) => job.stopped || fail(connection, error),
        );
      }

      function fail(connection: C, error: unknown): void {
        const lost = !connection.isAlive();
        lease = undefined;
        job.startedAt = Number.POSITIVE_INFINITY;
        // What ended one connection has probably ended its idle fellows, unnoticed.
        if (lost) pool.closeIdle(0);
        pool.release(connection);
        if (error instanceof AttacheError) stop(error);
        else if (!lost) stop(connector.translate(error));
        else if (!mayRetry || job.hasRows) stop(unavailable(connector.name, 'the connection was lost', error));
        else {
          mayRetry = false;
          pool.request(job);
        }
      }

      jobs.add(job);
      stopListening = context.onAbort(stop);
      if (!job.stopped) pool.request(job);
    });
  }

  function deadline(milliseconds: number): Abortable {
    return {
      onAbort(listener) {
        const timer = setTimeout(() => listener(unavailable(connector.name, NO_ANSWER)), milliseconds);
        return () => clearTimeout(timer);
      },
    };
  }

  return {
    run,
    introspect: (work) => run(deadline(INTROSPECTION_MS), work),
    async ping(work) {
      // Being busy is not being down, so a ping does not queue.
      if (!pool.isBusy()) await run(deadline(PING_MS), work);
      else if (await watchdog.isFrozen()) throw unavailable(connector.name, NO_ANSWER);
    },
    async close() {
      closed ??= unavailable(connector.name, 'its connections have been closed');
      clearInterval(upkeep);
      for (const job of jobs.all()) job.stop(closed);
      await Promise.all([watchdog.close(), ...halting]);
      await pool.close();
    },
  };
}
