import type { TypeOverrides } from '../config/settings.js';
import { DECLARED, type Shape } from '../model/field.js';
import { plainField } from '../query/operands.js';

/** An open shape, with what a resource's `types` say of its whole fields. */
export function declaredShape(shape: Shape, types: TypeOverrides): Shape {
  const declared = Object.entries(types).filter(([name]) => !name.includes('.'));
  const fields = declared.map(([name, type]) => [name, plainField(name, DECLARED[type])] as const);
  return { ...shape, fields: new Map([...shape.fields, ...fields]) };
}
