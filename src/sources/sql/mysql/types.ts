import type { FieldPacket } from 'mysql2';
import type { FieldType } from '../../../model/record.js';
import type { Column } from '../driver.js';

export const SPATIAL = /^(?:geom|point|linestring|polygon|multi|vector)/;

const TYPES: readonly (readonly [RegExp, FieldType])[] = [
  [/^(?:tinyint|bit)\(1\)/, 'boolean'],
  [/^(?:(?:tiny|small|medium|big)?int|bit|year)\b/, 'integer'],
  [/^(?:float|double)/, 'float'],
  [/^decimal/, 'decimal'],
  [/^date\b/, 'date'],
  [/^(?:datetime|timestamp)/, 'timestamp'],
  [/^json/, 'json'],
  [/^uuid/, 'uuid'],
  [/^(?:\w*blob|\w*binary)/, 'binary'],
  [SPATIAL, 'binary'],
];
const WIDE = /^(?:bigint|bit\((?:5[4-9]|6\d)\))/;
/** Dates with a zero in them, or a day that their month lacks. */
const ODD_DAY = String.raw`(?:0000-\d\d-\d\d|\d{4}-(?:00-\d\d|\d\d-00|02-3[01]|(?:0[469]|11)-31)|(?!\d\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)\d{4}-02-29)`;
const ODD_DATES = new RegExp(`^${ODD_DAY}$`);
const ODD_TIMES = new RegExp(String.raw`^(?:${ODD_DAY}|0001-01-01|9999-12-31) \d\d:\d\d:\d\d(?:\.\d{1,6})?$`);

interface ColumnFacts {
  readonly name: string;
  readonly sqlType: string;
  readonly nullable: boolean;
  readonly charset: string | null;
  readonly collation: string | null;
  /** MariaDB stores JSON as text with a check. */
  readonly holdsJson: boolean;
}

export function mysqlColumn(facts: ColumnFacts, zone: string): Column {
  const { name, nullable, charset, collation } = facts;
  // The members of an ENUM or SET keep their case.
  const sqlType = facts.sqlType.replace(/^\w+/, (word) => word.toLowerCase());
  const type = facts.holdsJson ? 'json' : (TYPES.find(([regex]) => regex.test(sqlType))?.[1] ?? 'text');
  const isText = /^(?:\w*char|\w*text|enum|set)\b/.test(sqlType);
  return {
    name,
    type,
    nullable,
    sqlType,
    ...(isText && charset && collation && { charset, collation }),
    ...(WIDE.test(sqlType) && { wide: true }),
    ...(sqlType.startsWith('datetime') && { zone }),
    ...(type === 'date' && { oddValues: ODD_DATES }),
    ...(type === 'timestamp' && { oddValues: ODD_TIMES }),
  };
}

const BINARY_CHARSET = 63;
const BYTES_PER_CHARACTER = 4;
const FLAGS = { unsigned: 32, enum: 256, set: 2048 };
const INTEGERS: Readonly<Record<number, string>> = {
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  8: 'bigint',
  9: 'mediumint',
};
const TIMES: Readonly<Record<number, string>> = { 7: 'timestamp', 11: 'time', 12: 'datetime' };
const PLAIN: Readonly<Record<number, string>> = {
  4: 'float',
  5: 'double',
  10: 'date',
  13: 'year',
  14: 'date',
  242: 'vector',
  245: 'json',
  255: 'geometry',
};
const [BIT, DECIMAL, FIRST_BLOB, LAST_BLOB, CHAR] = [16, 246, 249, 252, 254];

/** A query's column's type, which the protocol gives in numbers, spelt as information_schema would. */
export function sqlTypeOf(field: FieldPacket): string {
  const { columnType: code = 0, columnLength: length = 0, decimals } = field;
  const has = (flag: number): boolean => (Number(field.flags) & flag) !== 0;
  const sign = has(FLAGS.unsigned) ? ' unsigned' : '';
  const named = field.extendedTypeName ?? PLAIN[code];
  if (named) return named;
  if (INTEGERS[code]) return `${INTEGERS[code]}(${length})${sign}`;
  if (TIMES[code]) return decimals > 0 ? `${TIMES[code]}(${Math.min(decimals, 6)})` : TIMES[code];
  if (code === BIT) return `bit(${length})`;
  // The length counts the sign and the point.
  if (code === DECIMAL)
    return `decimal(${Math.min(length - (sign ? 0 : 1) - Math.sign(decimals), 65)},${decimals})${sign}`;
  if (has(FLAGS.enum)) return 'enum';
  if (has(FLAGS.set)) return 'set';
  const isBinary = field.characterSet === BINARY_CHARSET;
  if (code >= FIRST_BLOB && code <= LAST_BLOB) return isBinary ? 'longblob' : 'longtext';
  const prefix = code === CHAR ? '' : 'var';
  return isBinary ? `${prefix}binary(${length})` : `${prefix}char(${Math.ceil(length / BYTES_PER_CHARACTER)})`;
}
