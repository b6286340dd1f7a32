import type { Column } from '../driver.js';
import { doubleQuoted } from '../render/sql.js';

export type ColumnType = Omit<Column, 'name' | 'nullable'>;

export interface TypeRow {
  readonly id: number;
  readonly schema: string;
  readonly name: string;
  /** For a domain, the type beneath it; otherwise 0. */
  readonly base: number;
  /** For an array, the type of its elements; otherwise 0. */
  readonly element: number;
}

/** The types listed in `$1`, and those that they are made of. */
export const TYPES_QUERY = `
  WITH RECURSIVE wanted(id) AS (
    SELECT unnest($1::oid[])
    UNION
    SELECT unnest(ARRAY[t.typbasetype, t.typelem]) FROM wanted JOIN pg_type t ON t.oid = wanted.id
  )
  SELECT t.oid::int8 AS id, n.nspname AS schema, t.typname AS name, t.typbasetype::int8 AS base,
    CASE WHEN t.typoutput = 'pg_catalog.array_out'::regproc THEN t.typelem::int8 ELSE 0 END AS element
  FROM wanted JOIN pg_type t ON t.oid = wanted.id JOIN pg_namespace n ON n.oid = t.typnamespace`;

const ODD_NUMBERS = /^(?:NaN|-?Infinity)$/;
const DAY = String.raw`-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`;
const CLOCK = String.raw` (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?(?:[+-](?:0\d|1[0-5])(?::[0-5]\d){0,2})?`;
const ODD_DATES = new RegExp(String.raw`^(?:-?infinity|\d{4}${DAY} BC|\d{5,7}${DAY})$`);
// The first and last days are listed because an offset can move their times outside the years 1 to 9999.
const ODD_TIMES = new RegExp(
  String.raw`^(?:-?infinity|\d{4}${DAY}${CLOCK} BC|(?:\d{5,6}${DAY}|0001-01-01|9999-12-31)${CLOCK})$`,
);

const BUILT_IN = new Map<string, Omit<ColumnType, 'sqlType'>>([
  ['int2', { type: 'integer' }],
  ['int4', { type: 'integer' }],
  ['int8', { type: 'integer', wide: true }],
  ['float4', { type: 'float', oddValues: ODD_NUMBERS }],
  ['float8', { type: 'float', oddValues: ODD_NUMBERS }],
  ['numeric', { type: 'decimal', oddValues: ODD_NUMBERS }],
  ['bool', { type: 'boolean' }],
  ['date', { type: 'date', oddValues: ODD_DATES }],
  ['timestamp', { type: 'timestamp', oddValues: ODD_TIMES }],
  ['timestamptz', { type: 'timestamp', oddValues: ODD_TIMES }],
  ['uuid', { type: 'uuid' }],
  ['bytea', { type: 'binary' }],
  ['json', { type: 'json' }],
  ['jsonb', { type: 'json' }],
]);

export function columnType(id: number, types: readonly TypeRow[], zone: string): ColumnType {
  const row = types.find((type) => type.id === id);
  if (!row) return { type: 'text', sqlType: 'text' };
  if (row.base !== 0) return columnType(row.base, types, zone);
  const qualified = `${doubleQuoted(row.schema)}.${doubleQuoted(row.name)}`;
  if (row.element !== 0) {
    const element = columnType(row.element, types, zone);
    // The elements of an array of a domain over arrays are printed as text.
    if (element.type === 'array') return { type: 'array', items: 'text', sqlType: qualified };
    return { ...element, type: 'array', items: element.type, sqlType: `${element.sqlType}[]` };
  }
  if (row.schema !== 'pg_catalog') return { type: 'text', sqlType: qualified };
  // Without quotes, these two names mean a length of one.
  const sqlType = row.name === 'char' || row.name === 'bit' ? doubleQuoted(row.name) : row.name;
  return { type: 'text', ...BUILT_IN.get(row.name), ...(row.name === 'timestamp' && { zone }), sqlType };
}
