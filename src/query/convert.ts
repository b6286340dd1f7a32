import { type Field, type FieldType, isScalar, type Scalar } from '../model/record.js';
import { exactInteger } from './json.js';
import { isBareDate, toInstant, toWallClock } from './time.js';

// The SQL dialects test text against these too, so they keep to the syntax that all databases share.
export const INTEGER_TEXT = '^ *[+-]?[0-9]{1,65}([.]0*)? *$';
export const NUMBER_TEXT = '^ *[+-]?([0-9]{1,65}([.][0-9]{0,65})?|[.][0-9]{1,65})([eE][+-]?[0-9]{1,2})? *$';
export const UUID_TEXT = '^[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}$';

const INTEGER = new RegExp(INTEGER_TEXT);
const NUMBER = new RegExp(NUMBER_TEXT);
const UUID = new RegExp(UUID_TEXT);
const BASE64 = /^[A-Za-z\d+/_-]*={0,2}$/;
const BOOLEANS = new Map<Scalar, boolean>([
  ...[true, 'true', 1, '1'].map((spelling) => [spelling, true] as const),
  ...[false, 'false', 0, '0'].map((spelling) => [spelling, false] as const),
]);

function toInteger(value: Scalar): Scalar | undefined {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value + 0 : undefined;
  const number = Number(value);
  if (Number.isSafeInteger(number) && String(number) === value) return number;
  return INTEGER.test(value) ? exactInteger(BigInt(value.trim().replace(/^\+|\.0*$/g, ''))) : undefined;
}

/** The nearest number, if the value spells one. */
export function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  return typeof value === 'string' && NUMBER.test(value) ? Number(value) : undefined;
}

/** SQLite's NUMERIC columns hold long integers exactly, so those keep their digits. */
function toFloat(value: Scalar): Scalar | undefined {
  return (typeof value === 'string' ? toInteger(value) : undefined) ?? toNumber(value);
}

function toDecimal(value: Scalar): string | undefined {
  const text = String(value).trim();
  if (!NUMBER.test(text)) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = /^([+-]?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point)).replace(/0+$/, '');
  return `${sign === '-' && (before !== '0' || after) ? '-' : ''}${before}${after && `.${after}`}`;
}

function toDate(value: Scalar, zone?: string): string | undefined {
  const instant = typeof value === 'string' ? toInstant(value, zone) : undefined;
  if (instant === undefined) return undefined;
  if (isBareDate(value)) return value;
  return [instant, toWallClock(instant, zone)].find((time) => /.00:00:00Z?$/.test(time))?.slice(0, 10);
}

function toUuid(value: Scalar): string | undefined {
  if (typeof value !== 'string' || !UUID.test(value)) return undefined;
  const digits = value.toLowerCase().replaceAll('-', '');
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function toBinary(value: Scalar): string | undefined {
  if (typeof value !== 'string' || !BASE64.test(value)) return undefined;
  const bytes = Buffer.from(value, 'base64');
  // Decoding drops stray bits, which would let two spellings name one value.
  const spelt = value.replace(/=+$/, '').replaceAll('+', '-').replaceAll('/', '_');
  return bytes.toString('base64url') === spelt ? bytes.toString('base64') : undefined;
}

const CONVERTERS: Record<FieldType, (value: Scalar, zone?: string) => Scalar | undefined> = {
  integer: toInteger,
  float: toFloat,
  decimal: toDecimal,
  text: String,
  boolean: (value) => BOOLEANS.get(value),
  date: toDate,
  timestamp: (value, zone) => (typeof value === 'string' ? toInstant(value, zone) : undefined),
  uuid: toUuid,
  binary: toBinary,
  any: (value) => value,
  json: () => undefined,
  array: () => undefined,
};

/** The one spelling that a value has in a type; undefined if it has none. */
export function convert(value: unknown, type: FieldType, zone?: string): Scalar | undefined {
  return isScalar(value) ? CONVERTERS[type](value, zone) : undefined;
}

/** Like `convert`, for a value that was read from a record, which may be text such as `infinity` in a date column. */
export function convertStored(value: unknown, field: Field): Scalar | undefined {
  if (!isScalar(value)) return undefined;
  const converted = CONVERTERS[field.type](value, field.zone);
  if (converted !== undefined) return converted;
  return field.loose || field.oddValues?.test(String(value)) ? value : undefined;
}

/** Whether a value that was given for an integer field is one. */
export function isWhole(value: Scalar): boolean {
  return toInteger(value) !== undefined;
}

export function isNumeric(type: FieldType): boolean {
  return type === 'integer' || type === 'float' || type === 'decimal';
}

export function isTemporal(type: FieldType): boolean {
  return type === 'date' || type === 'timestamp';
}
