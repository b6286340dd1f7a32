import { type Attache, attachePlugin, type Config, createAttache, defineConfig } from 'attache-relations';
import Fastify from 'fastify';
import { config } from './blog.js';
import { type Any, typeOf } from './same.js';

export async function anythingMayBeAskedOfAPath() {
  const attache = await createAttache('attache.config.yaml', { logger: console });
  const { data } = await attache.list('users', { include: { posts: { include: ['a.b'], count: 'c' } }, count: ['d'] });
  typeOf(data.map((user) => user.posts)).is<Any[]>();
  typeOf((await attache.related('users', 1, 'posts')).data).is<Any>();
  const loaded = await attache.load('users', [{ id: 1 }], { include: ['stripe'] });
  typeOf(loaded.data.map((user) => user.id)).is<number[]>();
  typeOf(loaded.data.map((user) => user.stripe)).is<Any[]>();
  // @ts-expect-error the query's own keys are still checked
  await attache.list('users', { limt: 1 });
  return attache;
}

export async function soMayItOfAnObjectOfUnknownShape(
  a: object,
  b: Record<string, unknown>,
  c: Config,
  d: string | object,
) {
  (await createAttache()).list('any');
  (await createAttache(new URL('attache.config.yaml', import.meta.url))).list('any');
  (await createAttache(JSON.parse('{}'))).list('any', { include: ['thing'] });
  (await createAttache(a)).list('any');
  (await createAttache(b)).list('any');
  (await createAttache(c)).list('any');
  (await createAttache(d)).list('any');
  const later: Attache = await createAttache({
    resources: { a: { table: 'a', scope: ({ claims }) => ({ id: claims.sub }) } },
  });
  return later;
}

export async function aPlainObjectKeepsWhatItsTypeStillSays() {
  const plain = {
    auth: 'none',
    resources: {
      users: {
        table: 'users',
        types: { zip: 'string' },
        fields: ['id', 'zip'],
        relations: { invoices: { many: 'invoices', match: { a: 'b' } }, lines: { through: ['invoices', 'lines'] } },
      },
      invoices: { stripe: 'invoices', cache: false },
    },
  };
  const attache = await createAttache(defineConfig(plain));
  const { data } = await attache.get('users', 1, { include: ['invoices.anything', 'lines'] });
  typeOf(data.invoices?.map((invoice) => invoice.total)).is<Any[] | undefined>();
  typeOf(data.lines).is<Any>();
  typeOf(data.id).is<Any>();
}

export const widened: Config = config;

await Fastify().register(attachePlugin, { config, prefix: '/api' });
