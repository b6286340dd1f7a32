// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the configuration spells its variables so
import Fastify from 'fastify';
import { expect, it } from 'vitest';
import { configJsonSchema } from '../../src/config/schema.js';

// Fastify brings a validator that knows nothing of zod.
async function accepts(payload: object) {
  const app = Fastify({ ajv: { customOptions: { coerceTypes: false, removeAdditional: false, strictTypes: false } } });
  app.post('/', { schema: { body: configJsonSchema() } }, async () => 'ok');
  const { statusCode } = await app.inject({ method: 'POST', url: '/', payload });
  await app.close();
  return statusCode === 200;
}

it('accepts a configuration with variables in place of values', async () => {
  const near = { from: { lat: 'a', lng: 'b' }, to: { lat: 'c', lng: 'd' }, within: '500m' };
  const config = {
    $schema: './schema.json',
    database: { url: '${DATABASE_URL}', pool: '${POOL:-5}' },
    redis: '${REDIS_URL:-}',
    auth: { apiKeys: ['${KEY}'] },
    resources: {
      a: { table: 'a', scope: { x: { claim: 'sub' } }, cache: false, relations: { b: { many: 'b', near } } },
      b: { data: [{ id: 1 }], cache: { ttl: '5m' } },
    },
  };
  expect(await accepts(config)).toBe(true);
});

it.each([{ tabel: 'a' }, { stripe: 'customer' }, { cache: { ttl: 5 } }, { data: 'x' }, { source: {} }, { scope: 1 }])(
  'refuses the resource %j',
  async (a) => expect(await accepts({ resources: { a } })).toBe(false),
);

it('describes keys for editors', () => {
  expect(configJsonSchema()).toHaveProperty(
    'properties.resources.additionalProperties.properties.table.description',
    expect.stringContaining('view'),
  );
});
