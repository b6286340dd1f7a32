import type { FieldOperand, Operand, View } from '../model/condition.js';
import type { Field, FieldType } from '../model/record.js';
import { AGGREGATES } from './aggregates.js';

/** Starts the names of what a database adds to a row beside its fields. */
export const COMPUTED = '_:';

export const VERBATIM = `${COMPUTED}verbatim`;

export const DISTANCE: Operand = { kind: 'distance' };
export const POSITION: Operand = { kind: 'position' };

export function plainField(name: string, type: FieldType, nullable = true): Field {
  return { name, type, nullable };
}

/** A whole field, or a part of it. One that `types` overrides is compared in the form that the store can index. */
export function fieldOperand(field: Field, path: readonly string[] = []): FieldOperand {
  if (!field.stored) return { kind: 'field', field, path };
  const view = field.type === 'float' ? 'number' : field.type === 'boolean' ? 'boolean' : undefined;
  return { kind: 'field', field: field.stored, path, view };
}

export function viewed(operand: FieldOperand, view: View): FieldOperand {
  return { ...operand, view };
}

export function isPlain(operand: Operand): operand is FieldOperand & { readonly view?: undefined } {
  return operand.kind === 'field' && operand.path.length === 0 && !operand.view && !operand.ofPivot;
}

/** Whether the value depends on the parent too, as a distance or a pivot's field does, and not on the record alone. */
export function isOfPair(operand: Operand): boolean {
  return operand.kind === 'field' ? operand.ofPivot === true : ['distance', 'position', 'slot'].includes(operand.kind);
}

/** Whether a database has to give the value beside the record's fields. */
export function isComputed(operand: Operand): boolean {
  return !isPlain(operand) && !isOfPair(operand);
}

function typeOfField({ field, path, view }: FieldOperand): Field {
  switch (view) {
    case undefined:
      return path.length === 0 ? field : plainField(field.name, 'any');
    case 'number':
    case 'ifNumber':
      return plainField(field.name, 'float');
    case 'text':
    case 'boolean':
      return plainField(field.name, view);
    case 'instant':
    case 'dayEnd':
      if (field.type === 'timestamp') return field;
      // Text that is no time, such as a postcode in a range of them, is still compared, as text.
      return { ...plainField(field.name, 'timestamp'), zone: field.zone, loose: field.loose || field.type !== 'date' };
  }
}

/** The type in which an operand is compared. */
export function typeOf(operand: Operand): Field {
  switch (operand.kind) {
    case 'field':
      return typeOfField(operand);
    case 'slot':
      return operand.as;
    case 'distance':
      return plainField('_distance_m', 'float', false);
    case 'fingerprint':
      return plainField('fingerprint', 'text', false);
    case 'position':
      return plainField('position', 'integer', false);
    case 'aggregate':
      return AGGREGATES[operand.function].type(operand.inputs[0]?.field);
  }
}

/** The same for operands that read the same value, and never a field's name. Cursors given out depend on its text. */
export function operandName(operand: Operand): string {
  switch (operand.kind) {
    case 'field':
      return `${COMPUTED}${JSON.stringify([operand.field.name, operand.path, operand.view, operand.ofPivot])}`;
    case 'aggregate': {
      const field = operand.inputs[0]?.field;
      return `${COMPUTED}${operand.function}:${operand.relation}${field ? operandName(field) : ''}`;
    }
    case 'slot':
      return `${COMPUTED}slot:${operand.slot}`;
    default:
      return `${COMPUTED}${operand.kind}`;
  }
}
