import { exactInteger } from '../../../query/json.js';
import type { Decoder } from '../connections/rows.js';
import { floatOrText, jsonOrText, printedInteger, quickInstant } from '../connections/values.js';
import type { Column } from '../driver.js';

/** As the binary protocol has it: numbers, bytes, and text for all else, large integers included. */
export type MysqlValue = string | number | Buffer;

function toInteger(value: MysqlValue): number | string {
  if (typeof value === 'number') return value;
  return typeof value === 'string' ? printedInteger(value) : exactInteger(BigInt(`0x0${value.toString('hex')}`));
}

function toFloat(value: MysqlValue): number | string {
  return typeof value === 'number' ? value : floatOrText(value.toString());
}

/** The shortest decimal that is the same 32-bit float: 1.1, not 1.100000023841858. */
function toSingle(value: MysqlValue): number | string {
  if (typeof value !== 'number') return toFloat(value);
  for (let digits = 6; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return value;
}

export function mysqlDecoder({ type, sqlType, zone }: Column): Decoder<MysqlValue> {
  switch (type) {
    case 'integer':
      return toInteger;
    case 'float':
      return sqlType.startsWith('float') ? toSingle : toFloat;
    case 'boolean':
      return (value) => toInteger(value) !== 0;
    case 'timestamp':
      return (value) => quickInstant(value.toString(), zone) ?? value.toString();
    case 'json':
      return (value) => jsonOrText(value.toString());
    case 'binary':
      return (value) => (Buffer.isBuffer(value) ? value : Buffer.from(String(value))).toString('base64');
    case 'any':
      return (value) => (Buffer.isBuffer(value) ? value.toString('base64') : value);
    default:
      return (value) => (typeof value === 'string' ? value : value.toString());
  }
}
