import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import type { Catalog } from '../../model/catalog.js';
import { memo } from '../../model/memo.js';
import { isObject } from '../../model/record.js';
import { openApiDocument } from '../openapi/document.js';
import { SHARED_SCHEMAS } from '../openapi/shared.js';
import type { RouteContext } from './context.js';

const OWN_ORIGIN_ONLY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'";

/** Each relation adds parameters, which would otherwise put the Execute button many screens down. */
const COMPACT_FORMS = `
.swagger-ui .parameters textarea { min-height: 3em; }
.swagger-ui .opblock-body > .execute-wrapper, .swagger-ui .opblock-body > .btn-group { position: sticky; bottom: 0; }
.swagger-ui .btn-clear { background: white; }
`;

function withoutRefs(_key: string, value: unknown): unknown {
  const target = isObject(value) && typeof value.$ref === 'string' ? value.$ref.split('/').at(-1) : undefined;
  return target === undefined || target in SHARED_SCHEMAS ? value : { type: 'object', title: target };
}

/**
 * The document as Swagger UI should see it. The UI expands every reference along every path, which on resources that
 * lead to each other freezes the page, so here one resource only names another.
 */
function forSwaggerUi(document: object): object {
  const { info, components } = document as { info: { description: string }; components: { schemas: object } };
  const schemas: unknown = JSON.parse(JSON.stringify(components.schemas, withoutRefs));
  const description = `${info.description}\n\nThis view is abridged. Generate clients from \`/openapi.json\`.`;
  return { ...document, info: { ...info, description }, components: { ...components, schemas } };
}

/**
 * Swagger UI writes a nested filter as `filter[age]={"gte":18}`, which we would read as text; this makes it
 * `filter[age][gte]=18`. Its source is sent to the browser, so it can use nothing outside itself.
 */
export function bracketFilters(request: { url: string }): { url: string } {
  const [path, queryString] = request.url.split('?');
  if (!queryString?.includes('filter')) return request;
  const pending: [string, unknown][] = [...new URLSearchParams(queryString)].map(([name, text]) => {
    try {
      return [name, name.includes('filter[') && /^[[{]/.test(text) ? JSON.parse(text) : text];
    } catch {
      return [name, text];
    }
  });
  const pairs = new URLSearchParams();
  for (const [name, value] of pending) {
    if (typeof value !== 'object' || value === null) pairs.append(name, String(value));
    else if (Array.isArray(value) && /\[n?in\]$/.test(name)) {
      // The server splits a single value on commas, so ["a,b"] is sent twice. [] is sent as "", to keep the condition.
      const repeated = value.length === 1 && String(value[0]).includes(',') ? [...value, ...value] : value;
      for (const item of repeated.length > 0 ? repeated : ['']) pairs.append(name, String(item));
    } else for (const [key, inner] of Object.entries(value)) pending.push([`${name}[${key}]`, inner]);
  }
  request.url = `${path}?${pairs}`;
  return request;
}

export async function addDocsRoutes(app: FastifyInstance, context: RouteContext): Promise<void> {
  const { service, settings, endpoint, prefix } = context;
  const documentOf = memo((catalog: Catalog) => openApiDocument({ catalog }, settings, prefix));
  let latest: object = {};

  async function refresh(): Promise<void> {
    latest = await documentOf(service.catalog);
  }

  const json = endpoint({ route: '/openapi.json', access: 'open' }, async () => {
    await refresh();
    return JSON.stringify(latest);
  });
  app.get('/openapi.json', json);

  // The UI insists on this plugin beside it, whose document is fixed at start; ours is put in its place.
  await app.register(swagger, { mode: 'static', specification: { document: latest as never } });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: prefix,
    uiHooks: { preHandler: refresh },
    transformSpecification: () => forSwaggerUi(latest),
    staticCSP: OWN_ORIGIN_ONLY,
    theme: { title: 'Attaché', css: [{ filename: 'compact.css', content: COMPACT_FORMS }] },
    uiConfig: {
      layout: 'BaseLayout',
      defaultModelsExpandDepth: 0,
      displayRequestDuration: true,
      requestInterceptor: bracketFilters as never,
    },
  });
}
