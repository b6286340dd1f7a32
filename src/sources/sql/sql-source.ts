import type { Resource, Traversal } from '../../model/catalog.js';
import type { ParameterValues } from '../../model/condition.js';
import { failed } from '../../model/errors.js';
import type { Monitor } from '../../model/logger.js';
import type { Row, Scalar } from '../../model/record.js';
import type { Answer, FetchContext, Key, Source } from '../../model/source.js';
import { AGGREGATES } from '../../query/aggregates.js';
import { applyTypes } from '../../query/apply-types.js';
import { firstLink, lastStage } from '../../query/traversals.js';
import type { StatementContext, Table } from './driver.js';
import type { Bindable } from './render/sql.js';
import { KEY_NUMBER, type KeyForm, NUMBER_FIELD, type SqlQuery, templateFor } from './render/statement.js';
import { encode, isLong } from './render/values.js';
import type { SqlDatabase } from './sql-database.js';
import { type ShapeSettings, tableShape } from './table-shape.js';

export type SqlContext = StatementContext & Pick<FetchContext, 'tally' | 'parameters'>;

export interface SqlSource extends Source {
  /** For an aggregate, the statement's own rows: at most one for each key. */
  fetch(keys: readonly Key[], query: SqlQuery, context: SqlContext): Promise<readonly Answer[]>;
  readonly database: SqlDatabase;
  readonly table: Table;
  /** Everything that decides a query's rows besides the keys, as text. */
  describe(query: SqlQuery, parameters: ParameterValues): string;
}

export function isSqlSource(source: Source): source is SqlSource {
  return 'table' in source;
}

// Beyond this, a plan made for a few keys can be far from the best one.
const MOST_KEYS_FOR_ONE_PLAN = 1000;

const NO_ROWS: Row[] = [];
const GROUPED: KeyForm = { kind: 'grouped', long: false };

const tableOf = (resource: Resource): Table => (resource.source as SqlSource).table;

export function createSqlSource(
  database: SqlDatabase,
  table: Table,
  settings: ShapeSettings,
  monitor: Monitor,
): SqlSource {
  const { driver, dialect } = database;
  const tools = { dialect, tableOf };
  const hasTypes = Object.keys(settings.types).length > 0;

  function encoded(keys: readonly Key[], traversal: Traversal): { rows: Bindable[][]; form: KeyForm } {
    const { slots } = firstLink(traversal);
    const kind = keys.some((key) => key.length > 1) ? 'grouped' : keys.length > 1 ? 'table' : 'single';
    const rows: Bindable[][] = [];
    keys.forEach((key, index) => {
      for (const tuple of key) {
        const row = slots.map(({ as }, slot) => encode(tuple[slot] ?? null, as, dialect));
        rows.push(kind === 'grouped' ? [...row, encode(index + 1, NUMBER_FIELD, dialect)] : row);
      }
    });
    return { rows, form: { kind, long: kind !== 'single' && rows.some((row) => row.some(isLong)) } };
  }

  const fetch: SqlSource['fetch'] = async (keys, query, context) => {
    const { traversal } = query;
    const { parameters } = context;
    const { rows: keyRows, form } = encoded(keys, traversal);
    const { text, outputs, shown, placeholders } = templateFor(query, form, parameters, tools);
    const args = { keys: keyRows, parameters };
    const values = placeholders.map(({ bind }) => bind(args));
    const isOneOff = 'mostDistinct' in query || Boolean(lastStage(traversal).offset);
    const reusable = keyRows.length <= MOST_KEYS_FOR_ONE_PLAN && !isOneOff;
    context.tally.statements++;
    monitor.statement(traversal.target.name);
    const rows = await driver.run({ text, outputs, shown, reusable, values }, context);

    // The database has said which key each row answers, so nothing is compared again here.
    const answers = new Array<Row[]>(keys.length).fill(NO_ROWS);
    const retypes = hasTypes && !('function' in query);
    for (const row of rows) {
      const index = ((row[KEY_NUMBER] as number) ?? 1) - 1;
      const typed = retypes ? applyTypes(row, settings.types) : row;
      // Most keys have one row. V8 gives `[row]` room for one, but an empty array room for 17 on its first push.
      if (answers[index] === NO_ROWS) answers[index] = [typed];
      else answers[index]?.push(typed);
    }
    return answers;
  };

  return {
    kind: driver.vendor,
    shape: tableShape(table, driver, settings),
    capabilities: { fetch: true, list: true, uniformRows: true, pushdown: database },
    database,
    table,
    fetch,
    // By way of `this`, so that a source which puts a cache before `fetch` has it here too.
    async aggregate(keys, query, context) {
      const { empty } = AGGREGATES[query.function];
      const answers = await this.fetch(keys, query, context);
      return answers.map((rows) => (failed(rows) ? rows : ((rows[0]?.[query.function] as Scalar) ?? empty)));
    },
    describe(query, parameters) {
      // Only the grouped form shows the whole query: the others leave out the order of a list's items.
      const { text, placeholders, outputs } = templateFor(query, GROUPED, parameters, tools);
      const values = placeholders.map(({ bind }) => bind({ keys: [], parameters })?.toString() ?? null);
      return JSON.stringify([text, values, outputs.map(({ name, as }) => [name, as.type]), settings.types]);
    },
  };
}
