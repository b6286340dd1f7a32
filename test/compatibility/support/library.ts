import { onTestFinished } from 'vitest';
import { load } from './package.js';

export const library = load('attache-relations');

const quiet = { info() {}, warn() {}, error() {} };

/** An instance that closes when the test ends. */
export async function open(config: unknown, logger = quiet) {
  const attache = await library.createAttache(config, { logger });
  onTestFinished(() => attache.close());
  return attache;
}

/** A Fastify application with the plugin, which closes when the test ends. */
export async function mount(options: object) {
  const app = load('fastify')();
  onTestFinished(() => app.close());
  await app.register(library.attachePlugin, options);
  return async (url: string, headers = {}): Promise<Response> => {
    const reply = await app.inject({ url, headers });
    return new Response(reply.body, { status: reply.statusCode, headers: reply.headers });
  };
}
