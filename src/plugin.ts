import type { FastifyInstance } from 'fastify';

export interface AttachePluginOptions {
  /** A configuration, or the path of one. By default, the `attache.config.*` in the working directory. */
  readonly config?: string | object;
  readonly prefix?: string;
}

/** Attaché's routes inside a Fastify application, behind that application's hooks. It closes with the application. */
export async function attachePlugin(app: FastifyInstance, { config, prefix }: AttachePluginOptions): Promise<void> {
  // Those who import the package for the library alone load no HTTP code, and for `defineConfig` no engine.
  const [{ openService }, { loadSettings }] = await Promise.all([import('./assemble.js'), import('./config/load.js')]);
  const [{ addApi }, { createMetrics }] = await Promise.all([import('./http/api.js'), import('./http/metrics.js')]);
  const settings = await loadSettings(config);
  const metrics = createMetrics();
  const { log } = app;
  const service = await openService(settings, { logger: log, monitor: metrics });
  // The application logs its requests already; only the causes of failures are added.
  const logger = { info() {}, warn: log.warn.bind(log), error: log.error.bind(log) };
  await addApi(app, { service, settings, metrics, logger }, { ownsPrefix: Boolean(prefix) && prefix !== '/' });
}
