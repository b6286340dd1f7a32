import type { Relation, Resource, Traversal } from '../../model/catalog.js';
import type { FieldOperand, Operand } from '../../model/condition.js';
import { unknownName } from '../../model/errors.js';
import type { Field, Shape } from '../../model/record.js';
import { at, EVERYTHING, within } from '../../model/visibility.js';
import { DISTANCE, fieldOperand, plainField } from '../operands.js';
import { extrasOf, isMetered } from '../traversals.js';
import type { Parser } from './parser.js';

/** The records that names are looked up in. */
export interface Subject {
  readonly resource: Resource;
  readonly distance?: boolean;
  readonly pivot?: readonly Field[];
  /** The other targets of a morph. A name that only they know reads as null here. */
  readonly siblings?: readonly Subject[];
}

export function subjectOf(traversal: Traversal, traversals: readonly Traversal[] = []): Subject {
  const siblings = traversals.filter((other) => other !== traversal).map((other) => subjectOf(other));
  return { resource: traversal.target, ...extrasOf(traversal), siblings };
}

/** Splits a name into a field and the keys inside it. A field of exactly that name wins, then the longest. */
export function locate(shape: Pick<Shape, 'fields' | 'open'>, name: string): [Field, string[]] | undefined {
  const parts = name.split('.');
  for (let length = parts.length; length > 0; length--) {
    const field = shape.fields.get(parts.slice(0, length).join('.'));
    if (!field) continue;
    const path = parts.slice(length);
    return path.length === 0 || ['json', 'array', 'any'].includes(field.type) ? [field, path] : undefined;
  }
  return shape.open && !parts.includes('') ? [plainField(parts[0] as string, 'any'), parts.slice(1)] : undefined;
}

export function visibleFields(resource: Resource): string[] {
  return [...resource.shape.fields.keys()].filter((name) => within(resource.visibility, name));
}

export function isVisible(resource: Resource, { field, path }: FieldOperand): boolean {
  const seen = at(resource.visibility, [field.name, ...path]);
  // If only `address.city` is shown, `address` may still be tested for null, which is all that an object allows.
  return seen !== undefined && (seen.showsRest || (path.length === 0 && field.type !== 'any'));
}

function pivotOperand(pivot: readonly Field[], name: string): Operand | undefined {
  const found = locate({ fields: new Map(pivot.map((field) => [field.name, field])), open: false }, name);
  const hidden = found && !at(EVERYTHING, found[1]);
  return found && !hidden ? { ...fieldOperand(...found), ofPivot: true } : undefined;
}

export function findOperand(subject: Subject, name: string, parser: Parser): Operand | undefined {
  if (name === '_distance_m') return subject.distance ? DISTANCE : undefined;
  if (name.startsWith('_pivot.')) return pivotOperand(subject.pivot ?? [], name.slice('_pivot.'.length));
  const found = locate(subject.resource.shape, name);
  if (!found || (found[0].type === 'array' && found[1].length > 0)) return undefined;
  const operand = fieldOperand(...found);
  return parser.author !== 'request' || isVisible(subject.resource, operand) ? operand : undefined;
}

/** A field that is kept out is refused in the very words used for one that does not exist. */
export function unknownField(subject: Subject, name: string, parser: Parser, more: Iterable<string> = []): string {
  const namesOf = ({ resource, distance, pivot = [] }: Subject): string[] => [
    ...(parser.author === 'request' ? visibleFields(resource) : resource.shape.fields.keys()),
    ...(distance ? ['_distance_m'] : []),
    ...pivot.map((field) => `_pivot.${field.name}`),
  ];
  return unknownName('field', name, new Set([...[subject, ...(subject.siblings ?? [])].flatMap(namesOf), ...more]));
}

/** A request may spend remote calls on choosing or ordering parents only where the configuration says so. */
export function requireFilterable(relation: Relation, where: string, parser: Parser): void {
  if (parser.author !== 'request' || relation.filterable || !relation.traversals.some(isMetered)) return;
  const problem = `the relation "${relation.name}" reaches a remote source, so filtering or sorting by it spends calls.`;
  throw parser.mistake(where, `${problem} It needs \`filterable: true\` in the configuration.`);
}

/** The paths that a name may stand for. In an open shape, a dotted name may also be one field's whole name. */
export function spellings(shape: Shape, name: string): string[][] {
  const found = locate(shape, name);
  if (!found) return [];
  const path = [found[0].name, ...found[1]];
  return shape.open && path.length > 1 ? [path, [name]] : [path];
}
