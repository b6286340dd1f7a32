import type { FastifyError, FastifyInstance } from 'fastify';
import { createIdentify } from './auth/identify.js';
import { createEndpoint } from './endpoint.js';
import { fromFastify, LARGEST_BODY } from './problem.js';
import { createReporter, NO_ROUTE } from './reporter.js';
import type { ApiParts } from './routes/context.js';
import { addDocsRoutes } from './routes/docs.js';
import { addInvalidationRoutes } from './routes/invalidation.js';
import { addMonitoringRoutes } from './routes/monitoring.js';
import { addResourceRoutes, notFoundHandler } from './routes/resources.js';

async function allowOrigins(app: FastifyInstance, origins: readonly string[]): Promise<void> {
  const cors = {
    origin: [...origins],
    methods: ['GET', 'HEAD', 'POST', 'DELETE'],
    exposedHeaders: ['retry-after', 'server-timing', 'x-request-id'],
    maxAge: 600,
    // Its own refusal of a malformed preflight would not be problem+json.
    strictPreflight: false,
  };
  if (!app.hasRequestDecorator('corsPreflightEnabled')) {
    await app.register((await import('@fastify/cors')).default, cors);
    return;
  }
  // The host application has the plugin, which cannot be registered twice, but takes options from each route.
  app.addHook('onRoute', (route) => {
    route.config = Object.assign({}, route.config, { cors });
  });
  app.options('/*', (_request, reply) => reply.code(204).send());
}

/**
 * Adds every route to an encapsulated instance, and closes the service with it. `ownsPrefix` says that paths which
 * match no route are ours to answer.
 */
export async function addApi(
  app: FastifyInstance,
  parts: ApiParts,
  { ownsPrefix }: { ownsPrefix: boolean },
): Promise<void> {
  const { service, settings, metrics, logger } = parts;
  // Close hooks run in reverse, so this one follows the wait for requests that `createEndpoint` adds.
  app.addHook('onClose', () => service.close());

  const identify = typeof settings.auth === 'object' ? await createIdentify(settings.auth) : undefined;
  const reporter = createReporter(metrics, logger);
  const endpoint = createEndpoint(app, identify, reporter);
  const context = { ...parts, endpoint, prefix: app.prefix.replace(/\/$/, '') };

  // Bodies stay bytes, whatever their type: a signature covers them, and JSON.parse would round a long id.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit: LARGEST_BODY }, (_request, body, done) =>
    done(null, body),
  );

  app.setErrorHandler((error: FastifyError, _request, reply) => {
    // Endpoints answer their own errors. Any other, except the body parser's, is from the host application's hooks.
    if (!String(error.code).startsWith('FST_ERR_CTP_')) throw error;
    return reporter.failure(reply, NO_ROUTE, performance.now(), fromFastify(error));
  });

  // These routes have a document of their own, so they are hidden from the host application's.
  app.addHook('onRoute', (route) => {
    route.schema = { ...route.schema, hide: true };
  });

  if (settings.cors?.length) await allowOrigins(app, settings.cors);
  if (ownsPrefix) app.setNotFoundHandler(notFoundHandler(app, context));
  addResourceRoutes(app, context);
  addMonitoringRoutes(app, context);
  addInvalidationRoutes(app, context);
  await addDocsRoutes(app, context);
}
