import type { Field } from '../../model/field.js';
import type { Relation, Traversal } from '../../model/relation.js';
import type { Resource } from '../../model/resource.js';
import { extrasOf } from '../../query/traversals.js';
import { fieldSchema, visibleFields } from './fields.js';
import { anyOf, arrayOf, type Namer, objectOf, orNull, ref, type Schema } from './schema.js';

const DISTANCE: Schema = { type: 'number', description: 'Metres from the parent.' };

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

/** The resources that these lead to, themselves included. No other is any of a client's business. */
export function reachable(roots: readonly Resource[]): Resource[] {
  const found = new Map(roots.map((resource) => [resource.name, resource]));
  for (const resource of found.values()) {
    for (const target of [...resource.relations.values()].flatMap(targetsOf)) found.set(target.name, target);
  }
  return [...found.values()];
}
