import { describe, expect, it } from 'vitest';
import { type Account, createAccount } from '../../../src/demo/stripe/account.js';
import { answer } from '../../../src/demo/stripe/api.js';
import { buildCustomers, stripeId } from '../../../src/demo/stripe/builders.js';
import type { Quirks } from '../../../src/demo/stripe/reads.js';
import { silentLogger } from '../../../src/model/logger.js';
import type { Answer } from '../../../src/model/source.js';
import { failureOf } from '../../../src/sources/stripe/failures.js';
import { createStripeOrigin } from '../../../src/sources/stripe/stripe-origin.js';
import { outcomes, sample } from './support.js';

// Hundreds of trials would be slow over HTTP, so here the origin calls the stand-in's logic directly.

const SEEDS = 100;
const customers = buildCustomers(50_000);
const accounts = new Map([200, 2000, 50_000].map((size) => [size, createAccount(customers.slice(0, size))]));

async function callsFor(account: Account, ids: readonly string[], quirks: Quirks = {}) {
  const api = {
    ...quirks,
    account,
    apiKey: 'k',
    restrictedKeys: new Map(),
    connected: new Map(),
    embeddedListSize: 10,
  };
  let calls = 0;
  async function send(path: string) {
    calls++;
    const { status, body } = answer(api, 'GET', new URL(`http://127.0.0.1/v1/${path}`), { authorization: 'Bearer k' });
    if (status !== 200) throw failureOf(new Response(null, { status }), { raw: (body as { error: object }).error });
    return body;
  }
  const resource = { name: 'customers', kind: 'customers', params: {}, expand: [] } as const;
  const answers = new Map<unknown, Answer>();
  const { signal } = new AbortController();
  await createStripeOrigin(resource, { send, identity: '', logger: silentLogger }).load(
    ids.map((id) => ({ id })),
    { signal, userContext() {}, call: (attempt) => attempt(signal), deliver: ({ id }, rows) => answers.set(id, rows) },
  );
  const exists = (id: string) => account.get(id) && !account.get(id)?.deleted;
  expect(outcomes(ids.map((id) => answers.get(id) as Answer))).toEqual(ids.map((id) => (exists(id) ? [id] : [])));
  return calls;
}

const ORDERS = {
  'oldest first': (serials: number[]) => serials.toSorted((a, b) => a - b),
  'newest first': (serials: number[]) => serials.toSorted((a, b) => b - a),
  'in no order': (serials: number[]) => serials,
};

/** 100 of `span` neighbours. The first trials put them at the two ends of the account. */
function wanted(seed: number, size: number, span: number, order: keyof typeof ORDERS) {
  const start = [0, size - span][seed] ?? (sample(-seed, 1, size - span + 1)[0] as number);
  return ORDERS[order](sample(seed, 100, span)).map((serial) => stripeId('cus', start + serial));
}

async function spread(trial: (seed: number) => Promise<number>) {
  const counts: number[] = [];
  for (let seed = 0; seed < SEEDS; seed++) counts.push(await trial(seed));
  counts.sort((a, b) => a - b);
  return { median: counts[SEEDS >> 1], most: counts.at(-1) };
}

describe.each(Object.keys(ORDERS) as (keyof typeof ORDERS)[])('100 customers asked for %s', (order) => {
  // Two pages cover 150 neighbours only from an anchor near their middle, which takes an order to find.
  const nearMedian = order === 'in no order' ? 3 : 2;

  it.each([
    { size: 200, span: 200, median: 3, most: 4 },
    { size: 50_000, span: 150, median: nearMedian, most: 4 },
    { size: 50_000, span: 1000, median: 12, most: 20 },
    { size: 2000, span: 2000, median: 21, most: 30 },
    { size: 50_000, span: 50_000, median: 103, most: 106 },
  ])('among $span of $size cost $median calls, and $most at most', async ({ size, span, median, most }) => {
    const calls = await spread((seed) => callsFor(accounts.get(size) as Account, wanted(seed, size, span, order)));
    expect(calls.median).toBeLessThanOrEqual(median);
    expect(calls.most).toBeLessThanOrEqual(most);
  });

  describe.each([
    { places: 'first', at: () => [0, 1, 2] },
    { places: 'anywhere', at: (seed: number) => sample(seed + 7, 3, 100) },
    { places: 'where the first three anchors fall', at: () => [50, 62, 23] },
  ])('among 150 neighbours, with three gone $places', ({ places, at }) => {
    it.each(['unknown', 'refused', 'accepted'] as const)('cost at most 12 calls (as cursors: %s)', async (gone) => {
      const account = accounts.get(50_000) as Account;
      const calls = await spread(async (seed) => {
        const ids = wanted(seed, 50_000, 150, order);
        if (gone === 'unknown') {
          for (const position of at(seed)) ids[position] = `cus_unknown${position}`;
          return callsFor(account, ids);
        }
        const deleted = at(seed).map((position) => account.remove(ids[position] as string));
        const count = await callsFor(account, ids, { deletedCursor: gone });
        for (const { id } of deleted) account.update(id, { deleted: undefined });
        return count;
      });
      expect(calls.most).toBeLessThanOrEqual(12);
      if (!places.includes('anchors')) expect(calls.median).toBeLessThanOrEqual(8);
    });
  });
});

describe('paging outward', () => {
  const account = accounts.get(50_000) as Account;
  const run = (from: number, count: number) => Array.from({ length: count }, (_, n) => stripeId('cus', from + n));

  it('finds each of several clusters', async () => {
    expect(await callsFor(account, [...run(1000, 40), ...run(20_000, 30), ...run(40_000, 30)])).toBeLessThanOrEqual(16);
  });

  it('tries another anchor when the first lies apart from the rest', async () => {
    const ids = run(1000, 100).with(50, stripeId('cus', 30_000));
    expect(await callsFor(account, ids)).toBeLessThanOrEqual(6);
  });

  it('never costs more than six calls beyond one for each id, whatever is asked', async () => {
    const excess = await spread(async (seed) => {
      const [count = 0, span = 0, unknownEvery = 0] = sample(seed, 3, 120);
      const ids = sample(seed, count + 1, 200 + span * 400).map((serial, position) =>
        position % ((unknownEvery % 5) + 1) === 0 && seed % 2 ? `cus_unknown${serial}` : stripeId('cus', serial),
      );
      return (await callsFor(account, ids)) - ids.length;
    });
    expect(excess.most).toBeLessThanOrEqual(6);
  });
});
