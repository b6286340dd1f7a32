import type { Field, FieldType } from '../../model/field.js';
import type { Resource } from '../../model/resource.js';
import { within } from '../../model/visibility.js';
import { arrayOf, orNull, type Schema } from './schema.js';

const SCALARS: Partial<Record<FieldType, Schema>> = {
  integer: { type: 'integer' },
  float: { type: 'number' },
  decimal: { type: 'string', format: 'decimal' },
  text: { type: 'string' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  timestamp: { type: 'string', format: 'date-time' },
  uuid: { type: 'string', format: 'uuid' },
  binary: { type: 'string', contentEncoding: 'base64' },
};

const ANY: Schema = { description: 'Any JSON value.' };
const WIDE_INTEGER: Schema = { type: ['integer', 'string'], description: 'A string of digits beyond 2^53 - 1.' };
const ODD_FLOAT: Schema = { type: ['number', 'string'], description: 'A string for NaN and the infinities.' };
const WRITTEN_TIME: Schema = { type: 'string', description: 'A date or a time in ISO 8601, as it was written.' };

function scalarSchema(type: FieldType, field: Field): Schema | undefined {
  if (type === 'integer' && field.wide) return WIDE_INTEGER;
  if (type === 'float' && field.oddValues) return ODD_FLOAT;
  // Only a database's times are given one form.
  if (type === 'timestamp' && !('sqlType' in field)) return WRITTEN_TIME;
  return SCALARS[type];
}

export function fieldSchema(field: Field): Schema {
  const element = field.items && scalarSchema(field.items, field);
  const schema = field.type === 'array' ? arrayOf(element ? orNull(element) : ANY) : scalarSchema(field.type, field);
  if (!schema) return ANY;
  return field.nullable ? orNull(schema) : schema;
}

/** The fields that a request can see, with those that only an allow-list tells of. */
export function visibleFields({ shape, visibility }: Resource): Field[] {
  const undeclared = [...(shape.open ? visibility.children.keys() : [])]
    .filter((name) => !shape.fields.has(name))
    .map((name): Field => ({ name, type: 'any', nullable: true }));
  return [...shape.fields.values(), ...undeclared].filter((field) => !field.gone && within(visibility, field.name));
}
