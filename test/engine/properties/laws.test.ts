import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { randomFilter } from './generate/filters.js';
import { createRandom } from './generate/random.js';
import { CALLERS, randomChoice, randomView, wordsOf } from './generate/requests.js';
import { idOf, idValue, RESOURCES } from './generate/rows.js';
import { randomWorld } from './generate/world.js';
import { ENGINES, HOMES, hasServer, openDatabases } from './harness/databases.js';
import { canAsk, configurationOf, placementCalled } from './harness/placement.js';
import { canonical, openProduct } from './harness/product.js';
import { seeds } from './harness/runs.js';

// What must hold between the product's own answers, with no oracle to ask.

const databases = await openDatabases();
afterAll(databases.drop);

for (const [seed, home] of seeds().flatMap((each) => HOMES.map((name) => [each, name] as const))) {
  describe.skipIf(ENGINES.includes(home) && !hasServer(home))(`seed ${seed}, ${home}`, () => {
    const world = randomWorld(createRandom(seed));
    const placement = placementCalled(home, createRandom(-seed), world, databases);
    const roots = RESOURCES.filter((resource) => canAsk(placement, { resource }));
    let product: Awaited<ReturnType<typeof openProduct>>;
    beforeAll(async () => {
      await databases.fill(world.rows);
      product = await openProduct(configurationOf(world, placement, databases));
      return product.close;
    });

    async function read(request) {
      const answer = await product.read({ action: 'list', claims: CALLERS[0], ...request });
      expect(answer.errors, JSON.stringify(request)).toBeUndefined();
      return answer;
    }

    const list = async (resource, query) =>
      (await read({ resource, query: { fields: idOf(resource), ...query } })).data;

    /** Half of the relations, so that any two seeds in a row try them all. */
    function* trials() {
      const random = createRandom(seed);
      for (const [index, [relation, traits]] of Object.entries(world.relations).entries()) {
        if ((index + seed) % 2 === 0) yield { random, relation, traits, resource: random.pick(roots) };
      }
    }

    async function walk(request, limit) {
      const records = [];
      let after = null;
      do {
        const { data, meta } = await read({ ...request, query: { ...request.query, limit, after } });
        expect(data.length === limit || meta.next === null, 'only the last page is short').toBe(true);
        expect(records.push(...data), 'the walk ends').toBeLessThan(100);
        after = meta.next;
      } while (after);
      return records;
    }

    test('an include equals the relation route, walked by its cursors', async () => {
      for (const { random, relation, traits, resource } of trials()) {
        const query = { ...randomView(random, world, 0), ...randomChoice(random, world, traits) };
        const parents = await list(resource, { include: { [relation]: query } });
        const size = (parent) => [parent[relation] ?? []].flat().length;
        for (const parent of parents.toSorted((a, b) => size(b) - size(a)).slice(0, 1)) {
          const request = { action: 'related', resource, id: idValue(resource, parent), relation, query };
          const alone = traits.toOne ? (await read(request)).data : await walk(request, random.between(1, 3));
          expect(canonical(alone), JSON.stringify(request)).toBe(canonical(parent[relation]));
        }
      }
    });

    test("a count equals the include's length", async () => {
      for (const { relation, resource } of trials()) {
        const counted = await list(resource, { count: [relation] });
        const included = await list(resource, { include: { [relation]: { fields: ['id'] } } });
        const lengths = included.map((parent) => [parent[relation] ?? []].flat().length);
        expect(
          counted.map((parent) => parent._count[relation]),
          `${resource}.${relation}`,
        ).toEqual(lengths);
      }
    });

    test('`some` and `none` split the parents, by whether the filtered include is empty', async () => {
      for (const { random, relation, traits, resource } of trials()) {
        const filter = randomFilter(random, wordsOf(world), traits, 1);
        const parents = await list(resource, { include: { [relation]: { fields: ['id'], filter } } });
        for (const quantifier of ['some', 'none']) {
          const wanted = parents.filter(
            (parent) => [parent[relation] ?? []].flat().length > 0 === (quantifier === 'some'),
          );
          const query = { filter: { [relation]: { [quantifier]: filter } } };
          const ids = (records) => records.map((record) => idValue(resource, record));
          expect(ids(await list(resource, query)), `${resource} ${JSON.stringify(query)}`).toEqual(ids(wanted));
        }
      }
    });

    test("walking the root's cursors gives every record once, in order", async () => {
      const random = createRandom(seed);
      for (const resource of [...roots, ...roots]) {
        const { sort } = randomChoice(random, world, {}, 0.9);
        const query = { fields: idOf(resource), ...randomChoice(random, world, {}), sort };
        const walked = await walk({ resource, query }, random.between(1, 4));
        expect(walked, `${resource} ${JSON.stringify(query)}`).toEqual(await list(resource, query));
      }
    });
  });
}
