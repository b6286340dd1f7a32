import type { FastifyInstance } from 'fastify';

export async function allowOrigins(app: FastifyInstance, origins: readonly string[]): Promise<void> {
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
