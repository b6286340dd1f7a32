import type { FieldOperand } from '../../../model/condition.js';
import { isTemporal } from '../../../query/convert.js';

// For the databases whose columns hold only their declared type.

export function inJson({ field, path }: FieldOperand): boolean {
  return field.type === 'json' || path.length > 0;
}

/** Neither can read text as a time without failing or guessing. */
export function canRead({ field, view }: FieldOperand): boolean {
  return (view !== 'instant' && view !== 'dayEnd') || isTemporal(field.type);
}
