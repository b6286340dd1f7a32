import type { CommonSettings } from '../../config/resource-schema.js';
import { configError, unknownName } from '../../model/errors.js';
import { DECLARED, type Field, type FieldType, type Row, type Shape } from '../../model/record.js';
import { rank } from '../../query/compare.js';
import { isBareDate, toInstant } from '../../query/time.js';

const LONG_INTEGER = /^-?[1-9]\d{15,}$/;

/** `wide` is an integer too long for a number, and so kept as text. */
type ValueType = FieldType | 'wide';

function typeOfValue(value: unknown, sawText: boolean): ValueType {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'float';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'string') return Array.isArray(value) ? 'array' : 'json';
  if (sawText) return 'text';
  if (LONG_INTEGER.test(value) && !Number.isSafeInteger(Number(value))) return 'wide';
  if (toInstant(value) === undefined) return 'text';
  return isBareDate(value) ? 'date' : 'timestamp';
}

// A field's type is the first of these whose list has the types of all its values.
const TYPES: readonly (readonly [FieldType, readonly ValueType[]])[] = [
  ['any', []],
  ['text', ['wide']],
  ['integer', ['integer', 'wide']],
  ['float', ['integer', 'float']],
  ['boolean', ['boolean']],
  ['date', ['date']],
  ['timestamp', ['date', 'timestamp']],
  ['text', ['text', 'wide', 'date', 'timestamp']],
  ['array', ['array']],
  ['json', ['array', 'json']],
];

function inferField(name: string, rows: readonly Row[], declared?: keyof typeof DECLARED): Field {
  const seen = new Set<ValueType>();
  let nullable = rows.length === 0;
  for (const row of rows) {
    const value = Object.hasOwn(row, name) ? row[name] : null;
    if (value === null) nullable = true;
    else seen.add(typeOfValue(value, seen.has('text')));
  }
  const inferred = TYPES.find(([, covered]) => [...seen].every((each) => covered.includes(each)))?.[0] ?? 'any';
  const type = declared ? DECLARED[declared] : inferred;
  return { name, type, nullable, wide: type === 'integer' && seen.has('wide') };
}

function areUnique(rows: readonly Row[], id: readonly Field[]): boolean {
  const seen = new Set<string>();
  for (const row of rows) {
    const ranks = id.map((field) => rank(row[field.name], field));
    if (ranks.includes(null)) return false;
    seen.add(ranks.join('\0'));
  }
  return seen.size === rows.length;
}

export type ShapeSettings = Pick<CommonSettings, 'id' | 'types'> & { readonly name: string };

/** `columns` are fields that are known to exist even if no row has them. */
export function inferShape(rows: readonly Row[], columns: readonly string[], resource: ShapeSettings): Shape {
  const { id, types } = resource;
  const names = new Set(columns);
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const declared = new Map(Object.entries(types));
  const fields = new Map([...names].map((name) => [name, inferField(name, rows, declared.get(name))]));
  // With nothing to learn from, no name can be called a mistake.
  const open = names.size === 0;
  function requireField(key: string, name: string): void {
    if (open || fields.has(name)) return;
    throw configError(`resources.${resource.name}.${key}`, unknownName('field', name, names));
  }
  for (const name of id ?? []) requireField('id', name);
  for (const path of Object.keys(types)) if (!fields.has(path.split('.')[0] ?? '')) requireField('types', path);
  const idNames = id ?? (open || fields.has('id') ? ['id'] : []);
  const idFields = idNames.flatMap((name) => fields.get(name) ?? []);
  return { fields, open, id: idNames, uniques: idFields.length > 0 && areUnique(rows, idFields) ? [idNames] : [] };
}
