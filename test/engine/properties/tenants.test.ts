import { SignJWT } from 'jose';
import { afterAll, describe, expect, test } from 'vitest';
import { startApp } from '../../support/app.js';
import { createRandom } from './generate/random.js';
import { CALLERS, randomRequest } from './generate/requests.js';
import { idValue, PIVOT, RESOURCES, randomRows, VALUES } from './generate/rows.js';
import { randomWorld } from './generate/world.js';
import { ENGINES, HOMES, hasServer, openDatabases } from './harness/databases.js';
import { configurationOf, hasRoute, placementCalled } from './harness/placement.js';
import { canonical } from './harness/product.js';
import { seeds, USUAL_SEEDS } from './harness/runs.js';
import { asHttp } from './harness/url.js';
import { expectedAnswer } from './oracle/answer.js';
import { createGraph } from './oracle/graph.js';

const databases = await openDatabases();
afterAll(databases.drop);

const SECRET = 'thirty-two-bytes-or-more-of-secret';
const [OURS, THEIRS] = CALLERS;

/** The same world to us: each row that we cannot see is replaced by random others that we cannot see either. */
function withOtherRowsChanged(random, world) {
  const rows = { ...world.rows };
  const fresh = randomRows(random);
  const seenIn = (name) =>
    createGraph({ ...world, rows }, OURS)
      .all(name)
      .map(({ row }) => row);
  for (const name of [PIVOT, ...RESOURCES.toReversed()]) {
    const kept = seenIn(name);
    const taken = kept.map((row) => String(idValue(name, row)));
    rows[name] = fresh[name];
    const seen = seenIn(name);
    const unseen = fresh[name].filter((row) => !seen.includes(row) && !taken.includes(String(idValue(name, row))));
    rows[name] = random.several([...kept, ...unseen], 100, 100);
  }
  return { ...world, rows };
}

/** Changes the hidden fields that nothing in the configuration reads. */
function withSecretsChanged(random, world) {
  const changed = (row) => ({
    ...row,
    note: random.pick([null, ...VALUES.name]),
    meta: row.meta && { ...row.meta, hush: random.pick([null, 7, { a: 1 }, 'Ada']) },
  });
  return {
    ...world,
    rows: { ...world.rows, ...Object.fromEntries(RESOURCES.map((name) => [name, world.rows[name].map(changed)])) },
  };
}

/** Requests that ask after hidden fields, or are otherwise refused. */
function prying(random, world) {
  const field = random.pick(['note', 'meta.hush', 'owner_id', 'nte']);
  const relation = random.pick(Object.keys(world.relations));
  const selection = random.pick([
    { filter: { [field]: { gte: 'B' } } },
    { filter: { [`${relation}.${field}`]: 'Ada' } },
    { filter: { meta: { contains: 'Ada' } } },
    { filter: { meta: JSON.stringify({ hush: 'Ada' }) } },
    { filter: { [random.pick(['num', 'day', 'at', 'flag', 'id'])]: 'soon' } },
    { sort: [random.pick([field, 'meta'])], limit: 2 },
    { fields: [field] },
  ]);
  const query = random.chance(0.5) ? selection : { include: { [relation]: selection } };
  return { action: 'list', resource: random.pick(RESOURCES), query };
}

/** Our answers, each with its next page. The other tenant asks the same, before us or beside us, and so fills the caches. */
async function transcript(world, placement, requests) {
  await databases.fill(world.rows);
  const api = await startApp({ ...configurationOf(world, placement, databases), auth: { jwt: { secret: SECRET } } });
  const sign = (claims) =>
    new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('1h').sign(Buffer.from(SECRET));
  const [ours, theirs] = await Promise.all([OURS, THEIRS].map(sign));
  const answers = [];
  try {
    for (const [index, request] of requests.entries()) {
      const { method, url, payload } = asHttp(request);
      const send = (token, more = '') =>
        api.send(method, url + more, { payload, headers: { authorization: `Bearer ${token}` } });
      const other = send(theirs);
      if (index % 2 === 0) await other;
      const [{ status, text, body }] = await Promise.all([send(ours), other]);
      const next = body.meta?.next && (await send(ours, `&after=${encodeURIComponent(body.meta.next)}`));
      answers.push({ url: decodeURIComponent(url), status, text, next: next?.text });
    }
  } finally {
    await api.close();
  }
  return answers;
}

function caseOf(seed, home) {
  const random = createRandom(seed);
  const world = randomWorld(random, { scoped: 1 });
  const placement = placementCalled(home, random, world, databases);
  const [fair, unfair] = [
    random.times(25, 25, () => randomRequest(random, world)),
    random.times(10, 10, () => prying(random, world)),
  ].map((requests) => requests.filter((request) => hasRoute(placement, request)));
  return { random, world, placement, fair, requests: [...fair, ...unfair] };
}

describe.each(seeds())('seed %i', (seed) => {
  test.for(HOMES)("in %s, no byte of an answer depends on others' rows or on hidden fields", async (home, { skip }) => {
    skip(ENGINES.includes(home) && !hasServer(home));
    const { random, world, placement, fair, requests } = caseOf(seed, home);
    const before = await transcript(world, placement, requests);
    const after = await transcript(
      withSecretsChanged(random, withOtherRowsChanged(random, world)),
      placement,
      requests,
    );
    for (const [index, answer] of after.entries()) expect(answer, JSON.stringify(placement)).toEqual(before[index]);

    // Answers that were all empty or all refusals would be the same too.
    for (const [index, request] of fair.entries()) {
      const { url, text } = before[index];
      const { data } = expectedAnswer(world, { ...request, claims: OURS });
      expect(canonical(JSON.parse(text).data, request.relation), `${url} ${text}`).toBe(
        canonical(data, request.relation),
      );
    }
    expect(before.filter(({ status }) => status >= 500)).toEqual([]);
  });
});

test.each(['scope', 'hidden'])('answers do differ if the configuration has no %s', async (key) => {
  const { random, world, placement, requests } = caseOf(USUAL_SEEDS[0], 'memory');
  const changed = (key === 'scope' ? withOtherRowsChanged : withSecretsChanged)(random, world);
  for (const resource of Object.values(world.resources)) delete resource[key];
  expect(await transcript(changed, placement, requests)).not.toEqual(await transcript(world, placement, requests));
});
