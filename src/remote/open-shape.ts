import type { Shape } from '../model/field.js';

/** The shape of records that nothing is known of until they arrive. */
export function openShape(id: readonly string[]): Shape {
  return { fields: new Map(), open: true, id, uniques: [] };
}
