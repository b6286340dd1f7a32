import type { FieldOperand } from '../../../model/condition.js';
import type { Field, Scalar } from '../../../model/record.js';
import { rank } from '../../../query/compare.js';
import type { Dialect } from '../render/dialect.js';
import { type Bindable, constant, doubleQuoted, joined, raw, type Sql, sql } from '../render/sql.js';
import { FLOAT } from '../render/values.js';

const essence = ({ type, zone, loose }: Field): object => ({ type, zone, loose });
const described = (operand: FieldOperand): Sql =>
  constant(JSON.stringify({ ...operand, field: essence(operand.field) }));
const cast: Dialect['cast'] = (value, as) => (as.type === 'binary' ? sql`unhex(${value})` : value);
const parse = (text: Sql, as: Field): Sql =>
  cast(sql`attache_parse(${text}, ${constant(JSON.stringify(essence(as)))})`, as);

function jsonOf(value: Bindable): string {
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
}

function read(column: Sql, operand: FieldOperand): Sql {
  const isAsStored = operand.path.length === 0 && !operand.view && operand.field.type !== 'timestamp';
  return isAsStored ? column : sql`attache_read(${column}, ${described(operand)})`;
}

export const sqliteDialect: Dialect = {
  has: { numberedPlaceholders: false, lateral: false, correlatedDerived: true, distinctOn: false, nullsLast: true },
  quote: doubleQuoted,
  encode,
  cast,
  read,
  parse,
  keyTable(alias, fields, rows) {
    const columns = fields.map((field, index) => sql`, ${cast(raw(`value ->> ${index}`), field)} AS v${raw(index)}`);
    const json: Sql = { bind: (args) => `[${rows(args).map((row) => `[${row.map(jsonOf)}]`)}]` };
    // Materialised, the keys can be given an index where the table has none.
    return sql`(WITH k AS MATERIALIZED (SELECT key + 1 AS o${columns} FROM json_each(${json})) SELECT * FROM k) ${alias}`;
  },
  // SQLite would often scan the bare key table for every row. It does give a grouped one an index.
  indexable: (table, alias) => sql`(SELECT v0, max(v1) AS v1 FROM ${table} GROUP BY v0) ${alias}`,
  canRead: () => true,
  isNull: (column, operand) =>
    operand.view || operand.path.length > 0 || operand.field.type === 'json'
      ? sql`attache_is_null(${column}, ${described(operand)})`
      : sql`${column} IS NULL`,
  equalsLoosely: (column, text) => sql`${column} IN (${text}, COALESCE(${parse(text, FLOAT)}, ${text}))`,
  align: (value, from, to) => (from.type === 'date' && to.type === 'timestamp' ? parse(value, to) : value),
  items: (column, operand, separator, alias) => ({
    from: sql`json_each(attache_list(${column}, ${described(operand)}, ${constant(separator)})) ${alias}`,
    text: sql`${alias}.value`,
    position: sql`${alias}.key`,
  }),
  fingerprint: (columns) =>
    sql`(${joined(
      columns.map((column) => sql`typeof(${column}) || hex(${column})`),
      " || ',' || ",
    )})`,
  locate: (whole, part) => sql`instr(lower(${whole}), lower(${part}))`,
  least: (a, b) => sql`min(${a}, ${b})`,
};

/** A value as it compares inside SQLite. Bytes travel as hex, since JSON cannot hold them. */
export function encode(value: unknown, field: Field): Exclude<Bindable, boolean | null> | undefined {
  const ranked = rank(value as Scalar, field);
  if (typeof ranked === 'bigint') return BigInt.asIntN(64, ranked) === ranked ? ranked : Number(ranked);
  return typeof ranked === 'number' && Number.isSafeInteger(ranked) ? BigInt(ranked) : (ranked ?? undefined);
}
