import type { Database } from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import type { FieldOperand } from '../../../model/condition.js';
import type { Field } from '../../../model/record.js';
import { convertStored } from '../../../query/convert.js';
import { parseList } from '../../../query/list.js';
import { typeOf } from '../../../query/operands.js';
import { readValue } from '../../../query/read-field.js';
import { encode } from './dialect.js';
import { narrowed, type SqliteValue, sqliteDecoder } from './values.js';

// SQLite has no types for times, and any column may hold anything. So the statements call the very code that
// evaluates records in memory, and pass it the operand or the field as JSON.

const parsed = new LRUCache<string, object>({ max: 500, memoMethod: (json) => JSON.parse(json) });

function shown(value: SqliteValue | null, field: Field): unknown {
  return value === null ? null : sqliteDecoder({ ...field, sqlType: '' })(narrowed(value));
}

export function registerFunctions(db: Database): void {
  const options = { deterministic: true, safeIntegers: true };

  function onOperand(name: string, use: (read: unknown, operand: FieldOperand, argument: string) => unknown): void {
    db.function(name, { ...options, varargs: true }, (value: SqliteValue | null, json: string, argument: string) => {
      const operand = parsed.memo(json) as FieldOperand;
      return use(readValue(shown(value, operand.field), operand), operand, argument);
    });
  }

  onOperand('attache_read', (read, operand) => encode(read, typeOf(operand)) ?? null);
  onOperand('attache_is_null', (read) => Number(read === null));
  onOperand('attache_list', (read, _, separator) => JSON.stringify(parseList(read, separator).map(String)));
  db.function('attache_parse', options, (text: SqliteValue | null, json: string) => {
    const as = parsed.memo(json) as Field;
    return encode(convertStored(shown(text, { ...as, type: 'any' }), as), as) ?? null;
  });
}
