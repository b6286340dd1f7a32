import type { FieldOperand } from '../../../model/condition.js';
import { INTEGER_TEXT, isNumeric, NUMBER_TEXT, UUID_TEXT } from '../../../query/convert.js';
import { LIST_PADDING } from '../../../query/list.js';
import { canRead, type Dialect, inJson, type Typed } from '../render/dialect.js';
import { constant, doubleQuoted, joined, raw, type Sql, sql } from '../render/sql.js';
import { FLOAT } from '../render/values.js';
import { arrayText, encode, isCitext, typeName } from './dialect-values.js';

const JSON_ITEM = String.raw`\s*(-?(0|[1-9][0-9]*)([.][0-9]+)?([eE][+-]?[0-9]{1,2})?|true|false|null|"([^"\\\x01-\x1f]|\\["\\/bfnrt]|\\u(?!0000)[0-9a-fA-F]{4})*")\s*`;
// Before version 16, a failed cast is the only test of JSON, and it ends the statement.
const JSON_LIST = String.raw`^\s*\[(\s*|${JSON_ITEM}(,${JSON_ITEM})*)\]\s*$`;

const text = (value: string): Sql => sql`${constant(value)}::text`;
const cast = (value: Sql, as: Typed): Sql => sql`${value}::${raw(typeName(as))}`;

function jsonAt(column: Sql, { path }: FieldOperand): Sql {
  return sql`(${column}::jsonb${path.map((key) => sql` -> ${text(key)}`)})`;
}

/** Enums, intervals, addresses and the like compare as the text that they are shown as. */
function isNative(field: Typed): boolean {
  return field.type !== 'text' || /^(text|varchar|bpchar)$/.test(field.sqlType ?? '') || isCitext(field);
}

function comparable(column: Sql, field: Typed): Sql {
  return isNative(field) ? column : sql`(CASE WHEN ${column} IS NOT NULL THEN concat(${column}) END)`;
}

function textOf(column: Sql, operand: FieldOperand): Sql {
  if (operand.field.type === 'date') return sql`to_char(${column}, 'YYYY-MM-DD')`;
  if (!inJson(operand)) return sql`${comparable(column, operand.field)}::text`;
  const json = jsonAt(column, operand);
  return sql`(CASE WHEN jsonb_typeof(${json}) IN ('string', 'number', 'boolean') THEN ${json} #>> '{}' END)`;
}

function parse(value: Sql, as: Typed): Sql | undefined {
  const spells = (pattern: string): Sql => sql`${value} COLLATE "C" ~ ${text(pattern)}`;
  // Rewriting the text sheds its own collation, so that the target's decides.
  if (as.type === 'text') return cast(sql`textin(textout(${value}::text))`, as);
  if (as.type === 'uuid') return sql`(CASE WHEN ${spells(UUID_TEXT)} THEN ${value}::uuid END)`;
  if (!isNumeric(as.type)) return undefined;
  const number = sql`${value}::numeric`;
  if (typeName(as) !== 'int8')
    return sql`(CASE WHEN ${spells(as.type === 'integer' ? INTEGER_TEXT : NUMBER_TEXT)} THEN ${cast(number, as)} END)`;
  return sql`(CASE WHEN ${spells(INTEGER_TEXT)} THEN CASE WHEN abs(${number}) < 9223372036854775808 THEN ${number}::int8 END END)`;
}

function read(column: Sql, operand: FieldOperand): Sql {
  const { field, view } = operand;
  switch (view) {
    case undefined:
      return comparable(column, field);
    case 'text':
      return sql`(${textOf(column, operand)} COLLATE "C")`;
    case 'number':
      if (field.type === 'boolean') return sql`${column}::int::float8`;
      // By way of text, a float4 is the number that it is shown as.
      return isNumeric(field.type) && typeName(field) !== 'float4'
        ? sql`${column}::float8`
        : (parse(textOf(column, operand), FLOAT) as Sql);
    case 'ifNumber': {
      const json = jsonAt(column, operand);
      return sql`(CASE WHEN jsonb_typeof(${json}) = 'number' THEN CASE WHEN abs(${json}::numeric) < 9007199254740992 THEN ${json}::float8 END END)`;
    }
    case 'boolean': {
      const word = sql`lower(btrim(${textOf(column, operand)}))`;
      return sql`(CASE WHEN ${word} IN ('1', 'true', 't', 'yes', 'y') THEN TRUE WHEN ${word} IN ('0', 'false', 'f', 'no', 'n') THEN FALSE END)`;
    }
    case 'instant':
      return column;
    case 'dayEnd':
      return field.type === 'date' ? sql`(${column} + time '23:59:59.999999')` : column;
  }
}

function itemsOf(column: Sql, operand: FieldOperand, separator: string): Sql {
  if (operand.field.type === 'array') return sql`${column}::text[]`;
  const whole = sql`(${textOf(column, operand)} COLLATE "C")`;
  const scalarsOf = (json: Sql): Sql =>
    sql`ARRAY(SELECT e #>> '{}' FROM jsonb_array_elements(${json}) e WHERE jsonb_typeof(e) NOT IN ('object', 'array'))`;
  const held = inJson(operand)
    ? sql`WHEN jsonb_typeof(${jsonAt(column, operand)}) = 'array' THEN ${scalarsOf(jsonAt(column, operand))} `
    : [];
  return sql`CASE ${held}WHEN ${whole} ~ ${text(JSON_LIST)} THEN ${scalarsOf(sql`${whole}::jsonb`)} ELSE string_to_array(${whole}, ${text(separator)}) END`;
}

export function postgresDialect(timezone: string): Dialect {
  return {
    has: {
      numberedPlaceholders: true,
      lateral: true,
      correlatedDerived: true,
      distinctOn: true,
      nullsLast: true,
      verbatim: true,
    },
    quote: doubleQuoted,
    encode,
    cast,
    read,
    parse,
    keepsIndex: isNative,
    keyTable(alias, fields, rows) {
      const arrays = fields.map(
        (field, index) =>
          sql`${cast({ bind: (args) => arrayText(rows(args).map((row) => row[index] ?? null)) }, field)}[]`,
      );
      return sql`unnest(${joined(arrays)}) WITH ORDINALITY ${alias}(${fields.map((_, index) => raw(`v${index}, `))}o)`;
    },
    among: (held, encoded, as) => sql`${held} = ANY(${cast({ bind: (args) => arrayText(encoded(args)) }, as)}[])`,
    canRead,
    isNull: (column, operand) =>
      inJson(operand) && !operand.view
        ? sql`COALESCE(jsonb_typeof(${jsonAt(column, operand)}), 'null') = 'null'`
        : sql`${operand.view ? read(column, operand) : column} IS NULL`,
    align(value, from, to) {
      if (to.type === 'text') return parse(value, to);
      if (to.type === 'float' || to.type === 'decimal')
        return to.type === 'decimal' ? cast(sql`(${value})`, to) : sql`(${value})::float8`;
      if (to.type !== 'timestamp') return value;
      if (from.type === 'date' && to.zone === undefined) return sql`(${value}::timestamp AT TIME ZONE 'UTC')`;
      if (from.type === 'date' || (from.zone === undefined) === (to.zone === undefined)) return value;
      // The server's rules for a zone could differ from ours, and the session's zone is not ours behind a pooler.
      return timezone === 'UTC' ? sql`(${value} AT TIME ZONE 'UTC')` : undefined;
    },
    items: (column, operand, separator, alias) => ({
      from: sql`unnest(${itemsOf(column, operand, separator)}) WITH ORDINALITY ${alias}(item, o)`,
      text: sql`NULLIF(btrim(${alias}.item, ${text(LIST_PADDING)}), '')`,
      position: sql`${alias}.o`,
    }),
    fingerprint: (columns) => sql`(ROW(${joined(columns)})::text COLLATE "C")`,
    locate: (whole, part) => sql`strpos(lower(${whole} COLLATE "default"), lower(${part} COLLATE "default"))`,
    least: (a, b) => sql`LEAST(${a}, ${b})`,
  };
}
