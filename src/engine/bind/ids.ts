import type { Resource } from '../../model/catalog.js';
import { AttacheError, quoted } from '../../model/errors.js';
import { isScalar, type Row, type Scalar } from '../../model/record.js';
import { toJsonValue } from '../../query/json.js';

/** An id's values, in the order of the resource's id fields. */
export function idValues({ name, shape }: Resource, id: unknown): (Scalar | null)[] {
  const given = toJsonValue(id);
  const values: unknown[] = Array.isArray(given) && shape.id.length > 1 ? given : [given];
  if (given === null) return shape.id.map(() => null);
  if (values.length === shape.id.length && values.every((value) => value === null || isScalar(value)))
    return values as Scalar[];
  const expected = shape.id.length > 1 ? `${shape.id.length} values` : 'text or a number';
  const problem = `expected ${expected} for a record of "${name}", found ${quoted(given)}.`;
  throw new AttacheError('invalid_request', `id: ${problem}`);
}

/** A parent whose only fields are an id. */
export function idRow(resource: Resource, id: unknown): Row {
  const values = idValues(resource, id);
  const { id: names } = resource.shape;
  if (names.length === 1) return { [names[0] as string]: values[0] };
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}
