import { AttacheError } from '../../../model/errors.js';
import type { Logger } from '../../../model/logger.js';
import { Queue } from '../../../model/queue.js';
import type { StatementContext } from '../driver.js';
import { cancelStatement } from './cancel-statement.js';
import type { Checkout, Connection, Connector } from './connection.js';
import { NO_ANSWER, unavailable } from './failures.js';
import { createPool } from './pool.js';
import { createWatchdog } from './watchdog.js';

const MAINTENANCE_MS = 500;
const IDLE_MS = 300_000;
const PING_MS = 5000;
const INTROSPECTION_MS = 60_000;

type Work<C, T> = (connection: C, checkout: Checkout) => Promise<T>;
type Abortable = Pick<StatementContext, 'onAbort'>;

export interface Runner<C> {
  /** Does work for a request, which may abort it. */
  run<T>(context: Abortable, work: Work<C, T>): Promise<T>;
  /** Reads the schema, under a deadline of its own, since there is no request to set one. */
  introspect<T>(work: Work<C, T>): Promise<T>;
  ping(work: Work<C, unknown>): Promise<void>;
  close(): Promise<void>;
}

/** Runs work on pooled connections: stops it when asked, and repeats it once if its connection proves dead. */
export function createRunner<C extends Connection>(connector: Connector<C>, logger: Logger): Runner<C> {
  const pool = createPool(connector, logger);
  const watchdog = createWatchdog(connector);
  const checkouts = new Queue<Checkout>();
  const cancelling = new Set<Promise<void>>();
  let maintenance: NodeJS.Timeout | undefined;
  let closed: AttacheError | undefined;

  function maintain(): void {
    pool.closeIdle(IDLE_MS);
    void watchdog.check(checkouts);
  }

  function abandon(connection: C, running: Promise<unknown>): void {
    const cancelled = cancelStatement(connection, running, logger).then(() => {
      cancelling.delete(cancelled);
      pool.release(connection);
    });
    cancelling.add(cancelled);
  }

  function run<T>(context: Abortable, work: Work<C, T>): Promise<T> {
    if (closed) return Promise.reject(closed);
    maintenance ??= setInterval(maintain, MAINTENANCE_MS).unref();
    return new Promise((resolve, reject) => {
      let active: { readonly connection: C; readonly running: Promise<T> } | undefined;
      let stopListening: (() => void) | undefined;
      let mayRetry = true;
      const checkout = { stopped: false, hasRows: false, startedAt: Number.POSITIVE_INFINITY, grant, stop };

      function finish(): void {
        checkout.stopped = true;
        checkouts.delete(checkout);
        stopListening?.();
      }

      function stop(reason: unknown): void {
        if (checkout.stopped) return;
        finish();
        reject(reason);
        if (active) abandon(active.connection, active.running);
        else pool.withdraw(checkout);
      }

      function grant(connection: C): void {
        checkout.startedAt = performance.now();
        active = { connection, running: work(connection, checkout) };
        active.running.then(
          (result) => {
            watchdog.noteAnswer();
            if (checkout.stopped) return;
            finish();
            pool.release(connection);
            resolve(result);
          },
          (error: unknown) => fail(connection, error),
        );
      }

      function fail(connection: C, error: unknown): void {
        if (checkout.stopped) return;
        const lost = !connection.isAlive();
        active = undefined;
        checkout.startedAt = Number.POSITIVE_INFINITY;
        // Whatever ended this connection has probably ended the idle ones too.
        if (lost) pool.closeIdle(0);
        pool.release(connection);
        if (error instanceof AttacheError) stop(error);
        else if (!lost) stop(connector.translate(error));
        else if (!mayRetry || checkout.hasRows) stop(unavailable(connector.name, 'the connection was lost', error));
        else {
          mayRetry = false;
          pool.request(checkout);
        }
      }

      checkouts.add(checkout);
      stopListening = context.onAbort(stop);
      if (!checkout.stopped) pool.request(checkout);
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
      clearInterval(maintenance);
      for (const checkout of checkouts.all()) checkout.stop(closed);
      await Promise.all([watchdog.close(), ...cancelling]);
      await pool.close();
    },
  };
}
