import type { Row } from '../../model/field.js';
import { ensure, memo } from '../../model/memo.js';
import type { Monitor } from '../../model/monitor.js';
import type { Resource } from '../../model/resource.js';
import type { Answer, FetchContext, Key, Query, Source } from '../../model/source.js';
import { applyTypes } from '../../query/apply-types.js';
import { firstLink, lastStage } from '../../query/traversals.js';
import type { StatementContext, Table } from './driver.js';
import type { Bindable } from './render/sql.js';
import { KEY_NUMBER, type KeyForm, NUMBER_FIELD, type Template, templateFor } from './render/statement.js';
import { encode, isLong } from './render/values.js';
import type { SqlDatabase } from './sql-database.js';
import { type ShapeSettings, tableShape } from './table-shape.js';

export type SqlContext = StatementContext & Pick<FetchContext, 'tally'>;

export interface SqlSource extends Source {
  fetch(keys: readonly Key[], query: Query, context: SqlContext): Promise<readonly Answer[]>;
  readonly database: SqlDatabase;
  readonly table: Table;
  /** Everything that decides a query's rows besides the keys, as text. */
  describe(query: Query): string;
}

export function isSqlSource(source: Source): source is SqlSource {
  return 'table' in source;
}

// Beyond this, a plan made for a few keys can be far from the best one.
const MOST_KEYS_FOR_ONE_PLAN = 1000;

const NO_ROWS: Row[] = [];

const tableOf = (resource: Resource): Table => (resource.source as SqlSource).table;
const templatesOf = memo((_query: Query) => new Map<string, Template>());

export function createSqlSource(
  database: SqlDatabase,
  table: Table,
  settings: ShapeSettings,
  monitor: Monitor,
): SqlSource {
  const { driver, dialect } = database;
  const hasTypes = Object.keys(settings.types).length > 0;

  function templateOf(query: Query, form: KeyForm): Template {
    return ensure(templatesOf(query), form.long ? `long ${form.kind}` : form.kind, () =>
      templateFor(query, form, { dialect, tableOf }),
    );
  }

  function encoded(keys: readonly Key[], query: Query): { rows: Bindable[][]; form: KeyForm } {
    const { slots } = firstLink(query.traversal);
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

  return {
    kind: driver.vendor,
    shape: tableShape(table, driver, settings),
    capabilities: { fetch: true, list: true, uniformRows: true, pushdown: database },
    database,
    table,
    describe(query) {
      // The only form that says everything: with one tuple to a key, a list's order drops out.
      const { text, parameters, outputs } = templateOf(query, { kind: 'grouped', long: false });
      const values = parameters.map(({ bind }) => bind([])).map((value) => (value === null ? null : `${value}`));
      return JSON.stringify([text, values, outputs.map(({ name, as }) => [name, as.type]), settings.types]);
    },
    async fetch(keys, query, context) {
      const { rows: keyRows, form } = encoded(keys, query);
      const { text, outputs, shown, parameters } = templateOf(query, form);
      const reusable =
        keyRows.length <= MOST_KEYS_FOR_ONE_PLAN && query.mode !== 'distinct' && !lastStage(query.traversal).offset;
      context.tally.statements++;
      monitor.statement(query.traversal.target.name);
      const rows = await driver.run(
        { text, outputs, shown, reusable, values: parameters.map(({ bind }) => bind(keyRows)) },
        context,
      );

      // The database has said which key each row answers, so nothing is compared again here.
      const answers = new Array<Row[]>(keys.length).fill(NO_ROWS);
      for (const row of rows) {
        const index = ((row[KEY_NUMBER] as number) ?? 1) - 1;
        const typed = hasTypes ? applyTypes(row, settings.types) : row;
        // A list made with its first row has room for just that, where an empty one would grow to seventeen.
        if (answers[index] === NO_ROWS) answers[index] = [typed];
        else answers[index]?.push(typed);
      }
      return answers;
    },
  };
}
