import type { Row } from '../../../model/field.js';
import type { Logger } from '../../../model/logger.js';
import type { Claims } from '../../../model/source.js';
import type { Column, Driver, Statement, Vendor } from '../driver.js';
import type { Connection, Connector, Lease } from './connection.js';
import { createCollector, type Decoder, type RowSink } from './rows.js';
import { createRunner } from './runner.js';
import type { Introspector } from './tables.js';

/** All that differs between engines. `V` is a value as the engine's library gives it. */
export interface EngineParts<C extends Connection, V> extends Connector<C> {
  readonly vendor: Vendor;
  readonly timezone: string;
  decoderFor(column: Column): Decoder<V>;
  catalog(connection: C): Introspector;
  /** Runs a statement under the caller's `settings`. */
  read(connection: C, statement: Statement, claims: Claims, sink: RowSink<V>, job: Lease): Promise<unknown>;
  ping(connection: C): Promise<unknown>;
}

export function createPooledDriver<C extends Connection, V>(parts: EngineParts<C, V>, logger: Logger): Driver {
  const runner = createRunner(parts, logger);
  const collect = createCollector(parts.decoderFor);
  const inspect = <T>(ask: (catalog: Introspector) => Promise<T>): Promise<T> =>
    runner.inspect((connection) => ask(parts.catalog(connection)));

  return {
    vendor: parts.vendor,
    timezone: parts.timezone,
    listTables: () => inspect((catalog) => catalog.listTables()),
    describe: (what) =>
      inspect((catalog) => ('table' in what ? catalog.describeTable(what.table) : catalog.describeQuery(what.sql))),
    run: (statement, context): Promise<Row[]> =>
      runner.run(context, (connection, job) =>
        collect(statement.outputs, context, job, (sink) =>
          parts.read(connection, statement, context.claims, sink, job),
        ),
      ),
    ping: () => runner.ping(parts.ping),
    close: runner.close,
  };
}
