// Attaché's routes inside your own Fastify application, under a prefix and behind your hooks.
import { attachePlugin, defineConfig } from 'attache-relations';
import Fastify from 'fastify';

const config = defineConfig({
  resources: {
    recipes: {
      data: [{ id: 1, name: 'Flatbread', ingredient_ids: '2,1' }],
      relations: { ingredients: { many: 'ingredients', list: { ingredient_ids: 'id' } } },
    },
    ingredients: {
      data: [
        { id: 1, name: 'Water' },
        { id: 2, name: 'Flour' },
      ],
    },
  },
});

const app = Fastify();

app.addHook('onRequest', async (_request, reply) => {
  reply.header('x-kitchen', 'open');
});
app.get('/', async () => 'A route of your own');

// It closes with the application.
await app.register(attachePlugin, { config, prefix: '/api' });

const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
console.log(`Try ${address}/api/recipes?include=ingredients`);
