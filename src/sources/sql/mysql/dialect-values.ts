import type { Scalar } from '../../../model/record.js';
import { convert, isWhole } from '../../../query/convert.js';
import { toWallClock } from '../../../query/time.js';
import type { Typed } from '../render/dialect.js';
import { type Bindable, raw, type Sql, sql } from '../render/sql.js';

const INTEGER_RANGES: Readonly<Record<string, readonly [bigint, bigint]>> = {
  SIGNED: [-(2n ** 63n), 2n ** 63n - 1n],
  UNSIGNED: [0n, 2n ** 64n - 1n],
  'DECIMAL(65, 0)': [1n - 10n ** 65n, 10n ** 65n - 1n],
};

function integerType({ sqlType = '' }: Typed): string {
  if (!/^\w*int|^year/.test(sqlType)) return 'DECIMAL(65, 0)';
  return sqlType.includes('unsigned') ? 'UNSIGNED' : 'SIGNED';
}

/** Every value travels as text, since the protocol would send a number as a double. */
export function encode(value: Scalar, field: Typed): Bindable | undefined {
  const text = String(value);
  switch (field.type) {
    case 'integer': {
      const [least, most] = INTEGER_RANGES[integerType(field)] as [bigint, bigint];
      return isWhole(value) && BigInt(text) >= least && BigInt(text) <= most ? text : undefined;
    }
    case 'decimal':
      return /^-?\d{1,35}(\.\d{1,30})?$/.test(text) ? text : undefined;
    case 'float':
      return field.sqlType?.startsWith('float') && !Number.isFinite(Math.fround(Number(value))) ? undefined : text;
    case 'boolean':
      return value ? '1' : '0';
    case 'timestamp':
      return convert(value, 'timestamp') === undefined ? text : toWallClock(text, field.zone);
    case 'binary':
      return Buffer.from(text, 'base64').toString('hex');
    default:
      return text.isWellFormed() ? text : undefined;
  }
}

export const unicode = (value: Sql): Sql => sql`CONVERT(${value} USING utf8mb4)`;

/** Text that compares by code point, and without padding. */
export const bytes = (value: Sql): Sql => sql`CAST(${unicode(value)} AS BINARY)`;

function collated(value: Sql, { charset, collation }: Typed): Sql {
  if (!charset || !collation) return bytes(value);
  if (charset === 'utf8mb4') return sql`(${unicode(value)} COLLATE ${raw(collation)})`;
  // MySQL would give a bare parameter the narrower set, and refuse what does not fit.
  const narrowed = sql`CONVERT(${unicode(value)} USING ${raw(charset)})`;
  // What the character set lacks becomes `?`, which must not then equal a stored `?`.
  const mark = sql`CONVERT(IF(${bytes(narrowed)} = ${bytes(value)}, '', SHA2(${value}, 224)) USING ${raw(charset)})`;
  return sql`(CONCAT(${narrowed}, ${mark}) COLLATE ${raw(collation)})`;
}

export function cast(value: Sql, as: Typed): Sql {
  const to = (type: string): Sql => sql`CAST(${value} AS ${raw(type)})`;
  switch (as.type) {
    case 'integer':
      return to(integerType(as));
    case 'boolean':
      return to('SIGNED');
    case 'decimal':
      return to('DECIMAL(65, 30)');
    case 'float':
      return to(as.sqlType?.startsWith('float') ? 'FLOAT' : 'DOUBLE');
    case 'date':
      return to('DATE');
    case 'timestamp':
      return to('DATETIME(6)');
    case 'uuid':
      return as.sqlType === 'uuid' ? to('UUID') : bytes(sql`LOWER(${value})`);
    case 'binary':
      return sql`UNHEX(${value})`;
    default:
      return collated(value, as);
  }
}
