import type { Relation, Resource } from '../../model/catalog.js';
import type { Limits } from '../../model/limits.js';
import type { FieldType } from '../../model/record.js';
import { isMetered } from '../../query/traversals.js';
import { targetsOf, visibleFields } from './records.js';
import { anyOf, arrayOf, FLAG, type Namer, objectOf, ref, type Schema, TEXT } from './schema.js';

type ParameterSchemas = Record<string, Schema>;

/** What a route or an include path gives. */
export interface RecordSet {
  readonly resources: readonly Resource[];
  /** Whether they are a list, which a route pages. */
  readonly many: boolean;
  /** Whether that list draws on several of the resources, and so cannot be sorted. */
  readonly mixed?: boolean;
}

const MOST_INCLUDE_PATHS = 200;

const relationsOf = (resources: readonly Resource[]): Relation[] =>
  resources.flatMap((resource) => [...resource.relations.values()]);

export function recordsOf(relation: Relation): RecordSet {
  return { resources: targetsOf(relation), many: !relation.toOne, mixed: relation.mixed };
}

/** Cycles make the paths endless, so they are listed one depth at a time, until the next depth would not fit. */
export function includePaths(resource: Resource, depth: number): string[] {
  const paths = new Set<string>();
  let frontier = relationsOf([resource]).map((relation) => ({ path: relation.name, relation }));
  for (let reached = 0; reached < depth; reached += 1) {
    if (reached > 0 && paths.size + frontier.length > MOST_INCLUDE_PATHS) break;
    for (const { path } of frontier) paths.add(path);
    frontier = frontier.flatMap(({ path, relation }) =>
      relationsOf(targetsOf(relation)).map((next) => ({ path: `${path}.${next.name}`, relation: next })),
    );
  }
  return [...paths];
}

export function filterSchema(resource: Resource, nameOf: Namer): Schema {
  const itself = ref(nameOf(resource.name, 'filter'));
  const branches = { type: 'object', additionalProperties: itself, description: 'By branch number: 0, 1, …' };
  const usable = relationsOf([resource]).filter(
    ({ filterable, traversals }) => filterable || !traversals.some(isMetered),
  );
  const byRelation = usable.map((relation) => {
    const inner = anyOf(targetsOf(relation).map(({ name }) => ref(nameOf(name, 'filter'))));
    return [relation.name, objectOf({ some: inner, none: inner, exists: FLAG, count: ref('Comparison') })];
  });
  const byField = visibleFields(resource).map(({ name }) => [name, ref('Comparison')]);
  const properties = { ...Object.fromEntries([...byField, ...byRelation]), or: branches, and: branches, not: itself };
  // Dotted paths are keys too.
  return { ...objectOf(properties), additionalProperties: true };
}

function listOf(items: Schema, description: string): Schema {
  return { ...arrayOf(items), description };
}

/** The parameters that apply both at the root and behind an include path, as `sort` and `posts.sort` do. */
function selectionParameters(
  { resources, many, mixed }: RecordSet,
  nameOf: Namer,
  { filtered }: { filtered: boolean },
): ParameterSchemas {
  const counted = [...new Set(relationsOf(resources).flatMap(({ name, toOne }) => (toOne ? [] : [name])))];
  const filter = anyOf(resources.map(({ name }) => ref(nameOf(name, 'filter'))));
  return {
    fields: listOf(TEXT, 'The fields to show; all by default.'),
    ...(filtered && {
      filter: {
        type: 'object',
        allOf: [filter],
        // Without an example, Swagger UI would invent a condition on every field.
        examples: [{}],
        description: 'Conditions: `{ "age": { "gte": 18 } }` is sent as `filter[age][gte]=18`.',
      },
    }),
    ...(many && !mixed && { sort: listOf(TEXT, 'Fields to sort by; a leading `-` reverses one.') }),
    ...(many && {
      limit: { type: 'integer', description: 'At most so many records for each parent; all by default.' },
    }),
    ...(counted.length > 0 && {
      count: listOf({ type: 'string', enum: counted }, 'Relations to count, under `_count`.'),
    }),
  };
}

/** The query parameters of a route that gives these records. */
export function queryParameters(records: RecordSet, nameOf: Namer, limits: Limits): ParameterSchemas {
  const { resources, many: paged } = records;
  const includable = resources.filter(({ relations }) => relations.size > 0);
  const paths = anyOf(includable.map(({ name }) => ref(nameOf(name, 'include'))));
  const ofIncludes = relationsOf(resources).flatMap((relation) =>
    Object.entries(selectionParameters(recordsOf(relation), nameOf, { filtered: true })).map(([name, schema]) => [
      `${relation.name}.${name}`,
      schema,
    ]),
  );
  return {
    ...(includable.length > 0 && {
      include: listOf(paths, `Relations to add, as dotted paths up to ${limits.depth} deep.`),
    }),
    ...selectionParameters(records, nameOf, { filtered: paged }),
    ...(paged && {
      limit: { type: 'integer', maximum: limits.pageSize, description: 'The size of the page; 25 by default.' },
      after: { type: 'string', description: 'The `meta.next` of the page before.' },
      offset: { type: 'integer', minimum: 0, description: 'Records to skip.' },
      total: { type: 'boolean', description: 'Adds `meta.total`.' },
    }),
    strict: { type: 'boolean', description: 'Fails the request if an include fails.' },
    explain: { type: 'boolean', description: 'Adds `meta.plan`.' },
    ...Object.fromEntries(ofIncludes),
  };
}

const EXAMPLES: Partial<Record<FieldType, string>> = {
  uuid: '00000000-0000-0000-0000-000000000000',
  date: '2024-01-01',
  timestamp: '2024-01-01T00:00:00Z',
  boolean: 'true',
  binary: 'AQ==',
};

/** An id's schema, with an example of the right form, so that a request left as it is can be sent. */
export function idSchema({ shape }: Resource): { schema: Schema; example: unknown } {
  const parts = shape.id.map((name) => EXAMPLES[shape.fields.get(name)?.type ?? 'any'] ?? '1');
  // Swagger UI takes a parameter with a list of types to be missing.
  const part = { anyOf: [{ type: 'string' }, { type: 'number' }] };
  if (parts.length === 1) return { schema: part, example: parts[0] };
  return { schema: { type: 'array', items: part, minItems: parts.length, maxItems: parts.length }, example: parts };
}
