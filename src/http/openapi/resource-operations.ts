import type { Limits } from '../../model/limits.js';
import type { Resource } from '../../model/resource.js';
import type { Operation } from './operation.js';
import { idSchema, queryParameters } from './parameters.js';
import { relationSchema, targetsOf } from './records.js';
import { type Namer, objectOf, orNull, ref, type Schema } from './schema.js';
import { envelope } from './shared.js';

const READ_FAILURES = [400, 414, 422, 500, 502, 503, 504] as const;

export function resourceOperations(resource: Resource, nameOf: Namer, limits: Limits): Operation[] {
  const { name } = resource;
  const record = ref(nameOf(name));
  const read = (operationId: string, summary: string, data: Schema, paged: boolean, of = [resource]): Schema => ({
    operationId,
    summary,
    tags: [name],
    querystring: objectOf(queryParameters(of, paged, nameOf, limits)),
    response: { 200: envelope(summary, data) },
  });

  const page = read(`list${nameOf(name)}`, `A page of ${name}`, { type: 'array', items: record }, true);
  const list: Operation = { method: 'GET', url: `/${name}`, schema: page, failures: READ_FAILURES };
  if (resource.shape.id.length === 0) return [list];

  const { schema: id, example } = idSchema(resource);
  const byId = (path: string, schema: Schema): Operation => ({
    method: 'GET',
    url: `/${name}/:id${path}`,
    schema: { ...schema, params: objectOf({ id: { ...id, examples: [example] } }) },
    failures: [...READ_FAILURES, 404],
  });
  const related = [...resource.relations.values()].map((relation) => {
    const [operationId, summary] = [
      `get${nameOf(name, 'related', relation.name)}`,
      `The ${relation.name} of one record`,
    ];
    const data = relationSchema(relation, nameOf);
    return byId(`/${relation.name}`, read(operationId, summary, data, !relation.toOne, targetsOf(relation)));
  });
  const found = { type: 'array', items: orNull(record) };
  const ids = { type: 'array', items: id, maxItems: limits.pageSize };
  const lookup: Operation = {
    method: 'POST',
    url: `/${name}/lookup`,
    schema: {
      ...read(`lookup${nameOf(name)}`, 'Records in the order of their ids, null for the absent', found, false),
      body: { ...objectOf({ ids }, ['ids']), examples: [{ ids: [example] }] },
    },
    failures: [...READ_FAILURES, 413],
  };
  return [list, byId('', read(`get${nameOf(name)}`, `One record of ${name}`, record, false)), ...related, lookup];
}
