import type { FieldOperand } from '../model/condition.js';
import type { FieldType } from '../model/record.js';
import { isNumeric, isTemporal } from '../query/convert.js';
import { typeOf } from '../query/operands.js';
import type { LinkContext } from './link-kind.js';

function family(type: FieldType): string {
  return isNumeric(type) || type === 'boolean' ? 'number' : isTemporal(type) ? 'time' : type;
}

export function isSingle(type: FieldType): boolean {
  return type !== 'json' && type !== 'array';
}

export function areComparable(a: FieldType, b: FieldType): boolean {
  return [a, b].some((type) => type === 'text' || type === 'any') || family(a) === family(b);
}

export function requireSingle(operand: FieldOperand, context: LinkContext, key: string, mend: string): void {
  const { type } = typeOf(operand);
  if (isSingle(type)) return;
  throw context.mistake(
    key,
    `"${operand.field.name}" holds ${type === 'json' ? 'JSON' : 'an array'}, not one value. ${mend}`,
  );
}

/** Refuses a pair of fields that could never be equal, which would otherwise only show as empty relations. */
export function requireComparable(from: FieldOperand, to: FieldOperand, context: LinkContext, key: string): void {
  const types = [typeOf(from).type, typeOf(to).type] as const;
  if (areComparable(...types)) return;
  const problem = `"${from.field.name}" is ${types[0]} and "${to.field.name}" is ${types[1]}, which cannot be compared.`;
  throw context.mistake(key, `${problem} Name other fields, or convert one in a \`sql\` resource.`);
}
