import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import type { Catalog } from '../../model/resource.js';
import { openApiDocument } from '../openapi/document.js';
import { bracketFilters, COMPACT_FORMS, forSwaggerUi } from '../openapi/swagger-ui.js';
import type { RouteContext } from './context.js';

const OWN_ORIGIN_ONLY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'";

export async function addDocsRoutes(app: FastifyInstance, context: RouteContext): Promise<void> {
  const { service, settings, endpoint, prefix } = context;
  const documents = new WeakMap<Catalog, Promise<object>>();
  let latest: object = {};

  async function refresh(): Promise<void> {
    const { catalog } = service;
    const document = documents.get(catalog) ?? openApiDocument({ catalog }, settings, prefix);
    documents.set(catalog, document);
    latest = await document;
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
