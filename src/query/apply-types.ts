import { isObject, type Row, type Scalar } from '../model/record.js';

type TypeName = 'string' | 'number' | 'boolean';

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const TRUE = /^(?:1|true|t|yes|y)$/i;
const FALSE = /^(?:0|false|f|no|n)$/i;

function numberIn(value: unknown): number | null {
  const readable = typeof value === 'string' ? NUMBER.test(value.trim()) : typeof value !== 'object';
  const number = readable ? Number(value) : Number.NaN;
  return Number.isFinite(number) ? number : null;
}

function booleanIn(value: unknown): boolean | null {
  if (typeof value === 'object') return null;
  const text = String(value).trim();
  return TRUE.test(text) ? true : FALSE.test(text) ? false : null;
}

/** The value as that type, or null if it does not convert. An object or an array as a string is its JSON. */
export function convertTo(value: unknown, type: TypeName): Scalar | null {
  if (value === null || value === undefined) return null;
  if (type === 'number') return numberIn(value);
  if (type === 'boolean') return booleanIn(value);
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function convertAt(row: Row, path: string, type: TypeName): Row {
  if (Object.hasOwn(row, path)) {
    const converted = convertTo(row[path], type);
    return converted === row[path] ? row : { ...row, [path]: converted };
  }
  for (let dot = path.indexOf('.'); dot !== -1; dot = path.indexOf('.', dot + 1)) {
    const field = path.slice(0, dot);
    const inner = Object.hasOwn(row, field) ? row[field] : undefined;
    if (!isObject(inner)) continue;
    const converted = convertAt(inner, path.slice(dot + 1), type);
    if (converted !== inner) return { ...row, [field]: converted };
  }
  return row;
}

/** The row with a resource's `types` applied; the same row if they change nothing. */
export function applyTypes(row: Row, types: Readonly<Record<string, TypeName>>): Row {
  let result = row;
  for (const path in types) result = convertAt(result, path, types[path] as TypeName);
  return result;
}
