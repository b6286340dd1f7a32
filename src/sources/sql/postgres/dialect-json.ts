import type { Column } from '../driver.js';
import { joined, raw, type Sql, sql } from '../render/sql.js';

// A function takes at most 100 arguments.
const MOST_ARGUMENTS = 100;

function label(text: string): Sql {
  return raw(`E'${text.replace(/['\\]/g, '$&$&')}'`);
}

/** With as few groups of three digits as lose nothing. Times beyond the calendar stay as the server prints them. */
function instantOf(utc: Sql, column: Sql): Sql {
  const spelt = sql`to_char(${utc}, '\\"YYYY-MM-DD"T"HH24:MI:SS.US"Z"\\"')`;
  const shortest = sql`replace(replace(${spelt}, '.000000Z', 'Z'), '000Z', 'Z')`;
  return sql`CASE WHEN ${utc} BETWEEN '0001-01-01' AND '9999-12-31 23:59:59.999999' THEN ${shortest} ELSE to_json(${column}::text)::text END`;
}

/** Unquoted values pass through a function of their exact type, so that a retyped column fails the statement. */
function jsonOf(value: Sql, { type, sqlType, wide, zone }: Column): Sql | undefined {
  switch (type) {
    case 'integer':
      if (!wide) return sql`int4pl(${value}, 0)`;
      return sql`CASE WHEN int8pl(${value}, 0) BETWEEN -9007199254740991 AND 9007199254740991 THEN ${value}::text ELSE '"' || ${value} || '"' END`;
    case 'boolean':
      return sql`booleq(${value}, TRUE)::text`;
    case 'float':
      return sql`to_json(${value})`;
    case 'date':
    case 'decimal':
    case 'uuid':
      return sql`to_json(${value}::text)`;
    case 'text':
      return sqlType === 'text' || sqlType === 'varchar' ? sql`to_json(${value}::text)` : undefined;
    case 'timestamp':
      return zone === undefined
        ? instantOf(sql`(${value} AT TIME ZONE 'UTC')`, value)
        : zone === 'UTC'
          ? instantOf(value, value)
          : undefined;
    default:
      return undefined;
  }
}

function concatenated(pieces: readonly Sql[]): Sql {
  const rest =
    pieces.length > MOST_ARGUMENTS
      ? [concatenated(pieces.slice(MOST_ARGUMENTS - 1))]
      : pieces.slice(MOST_ARGUMENTS - 1);
  return sql`concat(${joined([...pieces.slice(0, MOST_ARGUMENTS - 1), ...rest])})`;
}

export function objectText(columns: readonly { readonly value: Sql; readonly as: Column }[]): Sql | undefined {
  const pieces: Sql[] = [];
  for (const { value, as } of columns) {
    const json = jsonOf(value, as);
    if (!json) return undefined;
    // Also for a NOT NULL column, which may cease to be one.
    pieces.push(
      label(`${pieces.length === 0 ? '{' : ','}${JSON.stringify(as.name)}:`),
      sql`COALESCE((${json})::text, 'null')`,
    );
  }
  return concatenated(pieces);
}
