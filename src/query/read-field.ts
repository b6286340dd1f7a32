import type { FieldOperand, View } from '../model/condition.js';
import { isObject, isScalar, type Row } from '../model/record.js';
import { convertTo } from './apply-types.js';
import { toNumber } from './convert.js';
import { isBareDate, toInstant } from './time.js';

// Later than the year 5000 in seconds, and so meant as milliseconds.
const LEAST_MILLISECONDS = 1e11;

function instantOf(value: unknown, zone: string | undefined): unknown {
  if (typeof value === 'string') return toInstant(value, zone) ?? (value || null);
  if (typeof value !== 'number') return null;
  return new Date(Math.abs(value) < LEAST_MILLISECONDS ? value * 1000 : value).toJSON();
}

function applyView(value: unknown, view: View, zone: string | undefined): unknown {
  switch (view) {
    case 'number':
      return typeof value === 'boolean' ? Number(value) : (toNumber(value) ?? null);
    case 'ifNumber':
      return typeof value === 'number' ? value : null;
    case 'text':
      return isScalar(value) ? String(value) : null;
    case 'boolean':
      return convertTo(value, 'boolean');
    case 'instant':
      return instantOf(value, zone);
    case 'dayEnd':
      return instantOf(isBareDate(value) ? `${value} 23:59:59.999999` : value, zone);
  }
}

function own(holder: unknown, name: string): unknown {
  return isObject(holder) && Object.hasOwn(holder, name) ? (holder[name] ?? null) : null;
}

/** What an operand reads of its field's value; null where there is nothing. */
export function readValue(whole: unknown, { field, path, view }: FieldOperand): unknown {
  const value = path.reduce(own, whole);
  return view ? applyView(value, view, field.zone) : value;
}

export function readField(row: Row, operand: FieldOperand): unknown {
  const { field, path, view } = operand;
  if (path.length === 0) return view ? readValue(own(row, field.name), operand) : own(row, field.name);
  // Where records may have any fields, only the record tells whether one has the whole dotted name.
  const dotted = field.type === 'any' ? own(row, [field.name, ...path].join('.')) : null;
  return dotted === null ? readValue(own(row, field.name), operand) : readValue(dotted, { ...operand, path: [] });
}
