import swagger from '@fastify/swagger';
import Fastify from 'fastify';
import type { Settings } from '../../config/settings.js';
import type { Catalog, Resource } from '../../model/catalog.js';
import { exposedResources } from '../routes/context.js';
import { filterSchema, includePaths } from './parameters.js';
import { reachable, recordSchema } from './records.js';
import { resourceOperations } from './resource-operations.js';
import { createNamer, type Namer, type Schema } from './schema.js';
import { serviceOperations } from './service-operations.js';
import { FAILURE_RESPONSES, failureRefs, type Operation, SHARED_SCHEMAS } from './shared.js';

interface GeneratedOperation {
  parameters?: { in: string; schema: Schema; style?: string; explode?: boolean }[];
  responses: object;
  security?: object[];
}

type Paths = Record<string, Record<string, GeneratedOperation>>;

const INFO = {
  title: 'Attaché',
  version: '1',
  description:
    'Records and their relations, read only. Add relations with `include=a,b.c`. Behind any included path, ' +
    '`fields`, `filter`, `sort`, `limit` and `count` act on its records, for each parent: `b.c.limit=3`.',
};

function componentSchemas(resources: readonly Resource[], nameOf: Namer, depth: number): Record<string, Schema> {
  // Records are named first, so that in a clash it is never their name that gains a number.
  const schemas = Object.fromEntries(
    resources.map((resource) => [nameOf(resource.name), recordSchema(resource, nameOf)]),
  );
  for (const resource of resources) {
    schemas[nameOf(resource.name, 'filter')] = filterSchema(resource, nameOf);
    const paths = includePaths(resource, depth);
    if (paths.length > 0) schemas[nameOf(resource.name, 'include')] = { type: 'string', enum: paths };
  }
  return { ...schemas, ...SHARED_SCHEMAS };
}

/** The plugin reads a set of routes once, so each catalog gets an instance of its own, which never serves. */
async function generate(head: object, operations: readonly Operation[]): Promise<{ paths: Paths }> {
  const app = Fastify({ exposeHeadRoutes: false });
  await app.register(swagger, { openapi: head, stripBasePath: false });
  for (const { method = 'GET', url, operationId, summary, tag = 'service', request } of operations) {
    const schema = { operationId, summary, tags: [tag], ...request };
    app.route({ method, url, handler() {}, config: { swaggerTransform: () => ({ schema, url }) } });
  }
  await app.ready();
  const document = app.swagger();
  await app.close();
  return document as unknown as { paths: Paths };
}

function success({ summary: description, response: schema, responseType = 'application/json' }: Operation): object {
  return schema ? { 200: { description, content: { [responseType]: { schema } } } } : { 204: { description } };
}

/**
 * Adds a style for each parameter, which a route schema cannot say, and the responses, in which the plugin would take
 * a field named `$id` or `$ref` for the keyword.
 */
function complete(paths: Paths, operation: Operation, hasAuth: boolean): void {
  const { method = 'GET', url, failures, open } = operation;
  const generated = paths[url.replace(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()] as GeneratedOperation;
  for (const parameter of generated.parameters ?? []) {
    if (parameter.in !== 'query') continue;
    if (parameter.schema.type === 'array') Object.assign(parameter, { style: 'form', explode: false });
    if (parameter.schema.type === 'object') Object.assign(parameter, { style: 'deepObject', explode: true });
  }
  generated.responses = {
    ...success(operation),
    ...failureRefs(hasAuth && !open ? [...failures, 401, 403] : failures),
  };
  if (hasAuth && open) generated.security = [];
}

/** The OpenAPI 3.1 document for the catalog as it stands. The same catalog always gives the same text. */
export async function openApiDocument(
  { catalog }: { readonly catalog: Catalog },
  settings: Pick<Settings, 'auth' | 'stripe'>,
  prefix = '',
): Promise<object> {
  const hasAuth = typeof settings.auth === 'object';
  const exposed = exposedResources(catalog);
  const nameOf = createNamer(Object.keys(SHARED_SCHEMAS));
  const components = {
    schemas: componentSchemas(reachable(exposed), nameOf, catalog.limits.depth),
    responses: FAILURE_RESPONSES,
    ...(hasAuth && { securitySchemes: { bearer: { type: 'http', scheme: 'bearer', description: 'A key or a JWT.' } } }),
  };
  const operations = [
    ...exposed.flatMap((resource) => resourceOperations(resource, nameOf, catalog.limits)),
    ...serviceOperations(settings, exposed[0]?.name),
  ];
  const document = await generate({ openapi: '3.1.0', info: INFO, servers: [{ url: prefix || '/' }] }, operations);
  for (const operation of operations) complete(document.paths, operation, hasAuth);
  // The copy shares no object between two places, which YAML would write as an alias.
  return JSON.parse(JSON.stringify({ ...document, components, security: hasAuth ? [{ bearer: [] }] : [] }));
}
