import type { Resource } from '../../model/catalog.js';
import type { Limits } from '../../model/limits.js';
import { idSchema, queryParameters, type RecordSet, recordsOf } from './parameters.js';
import { relationSchema } from './records.js';
import { arrayOf, type Namer, objectOf, objectWithAll, orNull, ref, type Schema } from './schema.js';
import { envelope, type Operation } from './shared.js';

const READ_FAILURES = [400, 414, 422, 500, 502, 503, 504] as const;

/** `encodeURIComponent` would leave `*` and brackets, which mean something in a route, and make letters unreadable. */
function pathSegment(name: string): string {
  return name.replace(/[^\p{L}\p{M}\p{N}_-]+/gu, (signs) => Buffer.from(signs).toString('hex').replace(/../g, '%$&'));
}

export function resourceOperations(resource: Resource, nameOf: Namer, limits: Limits): Operation[] {
  const { name } = resource;
  const record = ref(nameOf(name));
  const query = (records: RecordSet): Schema => objectOf(queryParameters(records, nameOf, limits));

  const list: Operation = {
    url: `/${name}`,
    operationId: `list${nameOf(name)}`,
    summary: `A page of ${name}`,
    tag: name,
    request: { querystring: query({ resources: [resource], many: true }) },
    response: envelope(arrayOf(record)),
    failures: READ_FAILURES,
  };
  if (resource.shape.id.length === 0) return [list];

  const { schema: id, example } = idSchema(resource);
  const params = objectOf({ id: { ...id, examples: [example] } });
  const querystring = query({ resources: [resource], many: false });
  const get: Operation = {
    url: `/${name}/:id`,
    operationId: `get${nameOf(name)}`,
    summary: `One record of ${name}`,
    tag: name,
    request: { querystring, params },
    response: envelope(record),
    failures: [...READ_FAILURES, 404],
  };
  const related = [...resource.relations.values()].map(
    (relation): Operation => ({
      ...get,
      url: `${get.url}/${pathSegment(relation.name)}`,
      operationId: `get${nameOf(name, 'related', relation.name)}`,
      summary: `The ${relation.name} of one record`,
      request: { querystring: query(recordsOf(relation)), params },
      response: envelope(relationSchema(relation, nameOf)),
    }),
  );
  const ids = { ...arrayOf(id), maxItems: limits.pageSize };
  const lookup: Operation = {
    method: 'POST',
    url: `/${name}/lookup`,
    operationId: `lookup${nameOf(name)}`,
    summary: 'Records in the order of their ids, null for the absent',
    tag: name,
    request: { querystring, body: { ...objectWithAll({ ids }), examples: [{ ids: [example] }] } },
    response: envelope(arrayOf(orNull(record))),
    failures: [...READ_FAILURES, 413],
  };
  return [list, get, ...related, lookup];
}
