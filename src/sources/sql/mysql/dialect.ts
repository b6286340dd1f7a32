import type { FieldOperand } from '../../../model/condition.js';
import { INTEGER_TEXT, isNumeric, NUMBER_TEXT, UUID_TEXT } from '../../../query/convert.js';
import { canRead, type Dialect, inJson, type Typed } from '../render/dialect.js';
import { constant, joined, raw, type Sql, sql } from '../render/sql.js';
import { FLOAT } from '../render/values.js';
import { bytes, cast, encode, unicode } from './dialect-values.js';
import { backquoted } from './introspect.js';

const JSON_NUMBERS = raw("'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'");
// A limit keeps the table from being merged, so that it is made once and can be indexed.
const NO_LIMIT = raw('LIMIT 18446744073709551615');

const exact = (value: Sql): Sql => sql`(${unicode(value)} COLLATE utf8mb4_bin)`;

function jsonAt(column: Sql, { path }: FieldOperand): Sql {
  return sql`JSON_EXTRACT(${column}, ${constant(`$${path.map((key) => `.${JSON.stringify(key)}`).join('')}`)})`;
}

function textOf(column: Sql, operand: FieldOperand): Sql {
  if (operand.field.type === 'boolean') return sql`ELT((${column} <> 0) + 1, 'false', 'true')`;
  if (!inJson(operand)) return column;
  const json = jsonAt(column, operand);
  return sql`IF(JSON_TYPE(${json}) IN ('STRING', 'BOOLEAN', ${JSON_NUMBERS}), JSON_UNQUOTE(${json}), NULL)`;
}

/** The server's own conversion would read `2023 A` as 2023. */
function parse(value: Sql, as: Typed): Sql | undefined {
  if (as.type === 'text') return cast(value, as);
  if (as.type !== 'uuid' && !isNumeric(as.type)) return undefined;
  const spells = sql`${exact(value)} REGEXP ${constant(as.type === 'uuid' ? UUID_TEXT : as.type === 'integer' ? INTEGER_TEXT : NUMBER_TEXT)}`;
  // A cast to an integer type would clamp what is out of its range.
  return sql`IF(${spells}, ${cast(unicode(value), as.type === 'integer' ? { ...as, sqlType: '' } : as)}, NULL)`;
}

function comparable(column: Sql, { type, sqlType = '', collation }: Typed): Sql {
  if (type === 'boolean') return sql`(${column} <> 0)`;
  if (type === 'text' && !collation) return bytes(column);
  // An ENUM would sort by its members' numbers, but compare by their text.
  if (/^(enum|set)\b/.test(sqlType)) return sql`CONCAT(${column})`;
  // A YEAR would take 24 for 2024.
  return /^(year|bit)/.test(sqlType) ? sql`(${column} + 0)` : column;
}

function read(column: Sql, operand: FieldOperand): Sql {
  const { field, view } = operand;
  switch (view) {
    case undefined:
      return comparable(column, field);
    case 'text':
      return bytes(textOf(column, operand));
    case 'number':
      return isNumeric(field.type) || field.type === 'boolean'
        ? cast(comparable(column, field), FLOAT)
        : (parse(textOf(column, operand), FLOAT) as Sql);
    case 'ifNumber': {
      const number = cast(sql`JSON_UNQUOTE(${jsonAt(column, operand)})`, FLOAT);
      return sql`IF(JSON_TYPE(${jsonAt(column, operand)}) IN (${JSON_NUMBERS}) AND ABS(${number}) < 9007199254740992, ${number}, NULL)`;
    }
    case 'boolean': {
      const word = sql`LOWER(TRIM(${exact(textOf(column, operand))}))`;
      return sql`(CASE WHEN ${word} IN ('1', 'true', 't', 'yes', 'y') THEN 1 WHEN ${word} IN ('0', 'false', 'f', 'no', 'n') THEN 0 END)`;
    }
    case 'instant':
      return column;
    case 'dayEnd':
      return field.type === 'date' ? sql`TIMESTAMP(${column}, '23:59:59.999999')` : column;
  }
}

/** Delimited text is rewritten as a JSON array. The separator becomes U+0001 first, so that quoting cannot alter it. */
function listOf(column: Sql, operand: FieldOperand, separator: string): Sql {
  const whole = exact(textOf(column, operand));
  const marked = sql`REPLACE(${whole}, ${exact(constant(separator))}, CHAR(1 USING utf8mb4))`;
  const split = sql`CONCAT('[', REPLACE(JSON_QUOTE(${marked}), '\\\\u0001', '","'), ']')`;
  const ofText = sql`IF(JSON_VALID(${whole}) AND ${whole} REGEXP '^[[:space:]]*\\\\[', ${whole}, ${split})`;
  return inJson(operand)
    ? sql`IF(JSON_TYPE(${jsonAt(column, operand)}) = 'ARRAY', ${exact(jsonAt(column, operand))}, ${ofText})`
    : ofText;
}

export function mysqlDialect(timezone: string): Dialect {
  return {
    has: { numberedPlaceholders: false, lateral: false, correlatedDerived: false, distinctOn: false, nullsLast: false },
    quote: backquoted,
    encode,
    cast,
    read,
    parse,
    keyTable(alias, fields, rows, long) {
      // Not LONGTEXT, of which MariaDB makes an empty UNHEX.
      const type = long ? 'MEDIUMTEXT' : 'VARCHAR(191)';
      const columns = fields.map((_, index) => raw(`, v${index} ${type} CHARACTER SET utf8mb4 PATH '$[${index}]'`));
      const typed = fields.map((field, index) => sql`, ${cast(raw(`j.v${index}`), field)} AS v${raw(index)}`);
      const json: Sql = { bind: (args) => JSON.stringify(rows(args)) };
      return sql`(SELECT j.o${typed} FROM JSON_TABLE(${json}, '$[*]' COLUMNS (o FOR ORDINALITY${columns})) j ${NO_LIMIT}) ${alias}`;
    },
    canRead,
    isNull: (column, operand) =>
      inJson(operand) && !operand.view
        ? sql`COALESCE(JSON_TYPE(${jsonAt(column, operand)}), 'NULL') = 'NULL'`
        : sql`${operand.view ? read(column, operand) : column} IS NULL`,
    align(value, from, to) {
      if (to.type === 'text')
        return from.collation !== undefined && from.collation === to.collation ? value : cast(value, to);
      if (to.type === 'uuid' && to.sqlType !== 'uuid') return cast(value, to);
      if (to.type !== 'timestamp' || from.type === 'date') return value;
      // Converting between zones needs tables that the server may lack.
      return timezone === 'UTC' || from.zone === to.zone ? value : undefined;
    },
    items: (column, operand, separator, alias) => ({
      from: sql`JSON_TABLE(${listOf(column, operand, separator)}, '$[*]' COLUMNS (o FOR ORDINALITY, item TEXT CHARACTER SET utf8mb4 PATH '$')) ${alias}`,
      text: sql`NULLIF(REGEXP_REPLACE(${alias}.item, '^[ \\\\t\\\\r\\\\n]+|[ \\\\t\\\\r\\\\n]+$', ''), '')`,
      position: sql`${alias}.o`,
    }),
    fingerprint: (columns) =>
      bytes(
        sql`SHA2(CONCAT_WS(',', ${joined(columns.map((column) => sql`COALESCE(HEX(CAST(${column} AS BINARY)), '-')`))}), 224)`,
      ),
    locate: (whole, part) => sql`LOCATE(LOWER(${exact(part)}), LOWER(${exact(whole)}))`,
    least: (a, b) => sql`LEAST(${a}, ${b})`,
  };
}
