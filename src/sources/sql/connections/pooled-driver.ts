import type { Logger } from '../../../model/logger.js';
import { memo } from '../../../model/memo.js';
import type { Row } from '../../../model/record.js';
import type { Claims } from '../../../model/source.js';
import type { Column, Driver, ShownColumn, Statement, StatementContext, Vendor } from '../driver.js';
import type { Checkout, Connection, Connector } from './connection.js';
import { compileReader, type Decoder, growthOf, isParsed, type Outputs, type RowSink } from './rows.js';
import { createRunner } from './runner.js';
import type { Introspector } from './tables.js';

/** All that differs between vendors. `V` is a value as the vendor's library gives it. */
export interface VendorParts<C extends Connection, V> extends Connector<C> {
  readonly vendor: Vendor;
  readonly timezone: string;
  decoderFor(column: Column): Decoder<V>;
  introspector(connection: C): Introspector;
  /** Whether `read` gives a statement's `shown` columns as one `Verbatim`. If not, it gives each by itself. */
  givesVerbatim?(connection: C): boolean;
  /** Runs a statement under the caller's `settings`. */
  read(connection: C, statement: Statement, claims: Claims, sink: RowSink<V>, checkout: Checkout): Promise<unknown>;
  ping(connection: C): Promise<unknown>;
}

const withoutVerbatim = memo((outputs: Outputs) =>
  memo((shown: readonly ShownColumn[]) => [...outputs.slice(0, -1), ...shown.map(({ as }) => ({ name: as.name, as }))]),
);

export function createPooledDriver<C extends Connection, V>(parts: VendorParts<C, V>, logger: Logger): Driver {
  const runner = createRunner(parts, logger);
  const layoutOf = memo((outputs: Outputs) => ({
    readRow: compileReader(outputs, parts.decoderFor),
    parsed: outputs.flatMap(({ as }, at) => (isParsed(as) ? at : [])),
  }));

  /** Counts each row against the request's limits before it decodes it. */
  async function readRows(
    connection: C,
    statement: Statement,
    context: StatementContext,
    checkout: Checkout,
  ): Promise<Row[]> {
    const { outputs, shown } = statement;
    const decodesShown = shown && !parts.givesVerbatim?.(connection);
    const { readRow, parsed } = layoutOf(decodesShown ? withoutVerbatim(outputs)(shown) : outputs);
    const rows: Row[] = [];
    const sink: RowSink<V> = (values, bytes) => {
      if (checkout.stopped) return;
      checkout.hasRows = true;
      try {
        let size = bytes;
        for (const at of parsed) size += growthOf(values[at]);
        context.spendRow(size);
        rows.push(readRow(values));
      } catch (error) {
        rows.length = 0;
        checkout.stop(error);
      }
    };
    await parts.read(connection, statement, context.claims, sink, checkout);
    return rows;
  }

  return {
    vendor: parts.vendor,
    timezone: parts.timezone,
    listTables: () => runner.introspect((connection) => parts.introspector(connection).listTables()),
    describe: (what) =>
      runner.introspect((connection) => {
        const introspector = parts.introspector(connection);
        return 'table' in what ? introspector.describeTable(what.table) : introspector.describeQuery(what.sql);
      }),
    run: (statement, context) =>
      runner.run(context, (connection, checkout) => readRows(connection, statement, context, checkout)),
    ping: () => runner.ping(parts.ping),
    close: runner.close,
  };
}
