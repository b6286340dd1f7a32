import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { createRandom } from './generate/random.js';
import { randomRequests } from './generate/requests.js';
import { randomWorld } from './generate/world.js';
import { ENGINES, HOMES, hasServer, openDatabases } from './harness/databases.js';
import { disagreement } from './harness/disagreement.js';
import { canAsk, configurationOf, placementCalled } from './harness/placement.js';
import { openProduct } from './harness/product.js';
import { seeds, USUAL_SEEDS } from './harness/runs.js';
import { relationsReached } from './oracle/answer.js';

const databases = await openDatabases();
afterAll(databases.drop);

function caseOf(seed) {
  const random = createRandom(seed);
  const world = randomWorld(random);
  return { random, world, requests: randomRequests(random, world) };
}

async function open(world, placement) {
  await databases.fill(world.rows);
  const product = await openProduct(configurationOf(world, placement, databases));
  onTestFinished(product.close);
  return product;
}

async function firstDisagreement(product, world, requests) {
  for (const request of requests) {
    const found = await disagreement(product, world, request);
    if (found) return found;
  }
  return undefined;
}

describe.each(seeds(USUAL_SEEDS.length))('seed %i', (seed) => {
  test.for(HOMES)('%s answers random requests as the oracle does', async (home, { skip }) => {
    skip(ENGINES.includes(home) && !hasServer(home));
    const { random, world, requests } = caseOf(seed);
    const placement = placementCalled(home, random, world, databases);
    const asked = requests.filter((request) => canAsk(placement, request));
    expect(
      await firstDisagreement(await open(world, placement), world, asked),
      JSON.stringify(placement),
    ).toBeUndefined();
  });
});

describe('the comparison itself', () => {
  test('is made on records of every relation, not just on empty lists', () => {
    const cases = USUAL_SEEDS.map(caseOf);
    const reached = new Set(
      cases.flatMap(({ world, requests }) => requests.flatMap((request) => [...relationsReached(world, request)])),
    );
    expect(Object.keys(cases[0].world.relations).filter((name) => !reached.has(name))).toEqual([]);
  });

  test.each(['filter', 'sort', 'limit', 'separator', 'during'])(
    "fails if the oracle overlooks relations' %s",
    async (key) => {
      const { random, world, requests } = caseOf(USUAL_SEEDS[0]);
      const product = await open(world, placementCalled('memory', random, world, databases));
      const misread = randomWorld(createRandom(USUAL_SEEDS[0]));
      for (const { relations } of Object.values(misread.resources))
        for (const relation of Object.values(relations)) delete relation[key];
      expect(await firstDisagreement(product, misread, requests)).toContain('expected');
    },
  );
});
