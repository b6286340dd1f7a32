import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { randomFilter } from './generate/filters.js';
import { createRandom } from './generate/random.js';
import { CALLERS, randomChoice, randomView, wordsOf } from './generate/requests.js';
import { RESOURCES } from './generate/rows.js';
import { copied, randomWorld } from './generate/world.js';
import { ENGINES, hasServer, openDatabases } from './harness/databases.js';
import { canAsk, configurationOf, placementCalled } from './harness/placement.js';
import { openProduct } from './harness/product.js';
import { seeds } from './harness/runs.js';

const databases = await openDatabases();
afterAll(databases.drop);

async function statementsFor(requests, world, placement) {
  await databases.fill(world.rows);
  const product = await openProduct(configurationOf(world, placement, databases));
  onTestFinished(product.close);
  const counts = [];
  for (const request of requests) {
    product.counter.statements = 0;
    const { errors } = await product.read({ action: 'list', claims: CALLERS[0], ...request });
    expect(errors).toBeUndefined();
    counts.push(product.counter.statements);
  }
  return counts;
}

/** Whether the user's own code, which no database can run, has a part in this filter or definition. */
function needsCode(world, part) {
  const named = Object.keys(world.relations).filter((name) =>
    new RegExp(`["-.]${name}[".]`).test(JSON.stringify(part)),
  );
  return named.some((name) =>
    RESOURCES.map((resource) => world.resources[resource].relations[name]).some(
      ({ link, filter, sort, through }) => link || needsCode(world, [filter, sort, through]),
    ),
  );
}

describe.each(seeds())('seed %i', (seed) => {
  test.for(ENGINES)(
    'a filter within %s is one statement, however many relations it crosses',
    async (home, { skip }) => {
      skip(!hasServer(home));
      const random = createRandom(seed);
      const world = randomWorld(random);
      for (const { scope } of Object.values(world.resources)) if (scope) scope.as = 'data';
      const requests = random
        .times(40, 40, () => ({
          resource: random.pick(RESOURCES),
          query: { filter: randomFilter(random, wordsOf(world), {}, 3) },
        }))
        .filter(({ query }) => !needsCode(world, query.filter));
      const counts = await statementsFor(requests, world, placementCalled(home, random, world, databases));
      expect(requests.filter((_, index) => counts[index] > 1).map((request) => JSON.stringify(request))).toEqual([]);
      // None is needed for a filter that can never hold.
      expect(counts).toContain(1);
    },
  );

  test.for(['sqlite', 'mixed'])('twice the records take no more statements in %s', async (home) => {
    const random = createRandom(seed);
    const world = randomWorld(random);
    const placement = placementCalled(home, random, world, databases);
    for (const place of Object.values(placement)) place.cached = false;
    const query = () => ({
      ...randomView(random, world, 1),
      ...randomChoice(random, world, {}),
      limit: 1000,
      total: true,
    });
    const requests = random
      .times(15, 15, () => ({ resource: random.pick(RESOURCES), query: query() }))
      .filter((request) => canAsk(placement, request));
    const few = await statementsFor(requests, copied(world, 4), placement);
    const many = await statementsFor(requests, copied(world, 8), placement);
    const grown = requests.flatMap((request, index) =>
      many[index] > few[index] ? `${few[index]} to ${many[index]}: ${JSON.stringify(request)}` : [],
    );
    expect(grown).toEqual([]);
  });
});
