import type { Relation, Resource, Traversal } from '../../model/catalog.js';
import type { Field, FieldType } from '../../model/record.js';
import { within } from '../../model/visibility.js';
import { extrasOf } from '../../query/traversals.js';
import { anyOf, arrayOf, type Namer, objectOf, orNull, ref, type Schema } from './schema.js';

const DISTANCE: Schema = { type: 'number', description: 'Metres from the parent.' };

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
  // Only a database's timestamps are normalised.
  if (type === 'timestamp' && !('sqlType' in field)) return WRITTEN_TIME;
  return SCALARS[type];
}

function fieldSchema(field: Field): Schema {
  const element = field.items && scalarSchema(field.items, field);
  const schema = field.type === 'array' ? arrayOf(element ? orNull(element) : ANY) : scalarSchema(field.type, field);
  if (!schema) return ANY;
  return field.nullable ? orNull(schema) : schema;
}

/** The fields that a request can see, including those of an open shape that only its allow-list names. */
export function visibleFields({ shape, visibility }: Resource): Field[] {
  const undeclared = [...(shape.open ? visibility.children.keys() : [])]
    .filter((name) => !shape.fields.has(name))
    .map((name): Field => ({ name, type: 'any', nullable: true }));
  return [...shape.fields.values(), ...undeclared].filter((field) => !field.gone && within(visibility, field.name));
}

function propertiesOf(fields: readonly Field[]): Record<string, Schema> {
  return Object.fromEntries(fields.map((field) => [field.name, fieldSchema(field)]));
}

function reachedBy(traversal: Traversal, nameOf: Namer): Schema {
  const record = ref(nameOf(traversal.target.name));
  const { distance, pivot } = extrasOf(traversal);
  const added = {
    ...(distance && { _distance_m: DISTANCE }),
    ...(pivot && { _pivot: objectOf(propertiesOf(pivot)) }),
  };
  return Object.keys(added).length > 0 ? { allOf: [record, objectOf(added)] } : record;
}

/** A relation's records. An empty to-one is null. */
export function relationSchema({ traversals, toOne }: Relation, nameOf: Namer): Schema {
  const record = anyOf(traversals.map((traversal) => reachedBy(traversal, nameOf)));
  return toOne ? orNull(record) : arrayOf(record);
}

/** No property is required, since `fields` may leave out any. */
export function recordSchema(resource: Resource, nameOf: Namer): Schema {
  const relations = [...resource.relations.values()];
  const included = relations.map((relation) => {
    const schema = relationSchema(relation, nameOf);
    const description = 'Present when included; null if it failed to load.';
    return [relation.name, { ...(relation.toOne ? schema : orNull(schema)), description }];
  });
  const counts = Object.fromEntries(relations.map(({ name }) => [name, { type: ['integer', 'null'] }]));
  return {
    ...objectOf({
      ...propertiesOf(visibleFields(resource)),
      ...Object.fromEntries(included),
      ...(relations.length > 0 && { _count: objectOf(counts) }),
    }),
    additionalProperties: resource.shape.open && resource.visibility.showsRest ? true : undefined,
  };
}

export function targetsOf(relation: Relation): Resource[] {
  return [...new Set(relation.traversals.map((traversal) => traversal.target))];
}

/** The resources that these lead to, themselves included. The document must not reveal any other. */
export function reachable(roots: readonly Resource[]): Resource[] {
  const found = new Map(roots.map((resource) => [resource.name, resource]));
  for (const resource of found.values()) {
    for (const target of [...resource.relations.values()].flatMap(targetsOf)) found.set(target.name, target);
  }
  return [...found.values()];
}
