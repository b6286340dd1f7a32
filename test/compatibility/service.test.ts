import { createHmac } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { vi } from 'vitest';
import { leaves } from './support/answers.js';
import { recording } from './support/recording.js';
import { ADMIN, bearer, signedIn, useService } from './support/service.js';

const { same, atLeast } = recording('service');
const { ask, send, log, world } = useService();

const json = async (line: string, headers?: object) => (await send(line, headers)).json();
const typesOf = (object: object) => Object.entries(object).map(([key, value]) => `${key}: ${typeof value}`);

const CALLERS = { anyone: {}, 'a reader': bearer('reader-key'), 'an admin': ADMIN };
for (const line of [
  'GET /',
  'GET /docs',
  'GET /openapi.json',
  'GET /healthz',
  'GET /readyz',
  'GET /metrics',
  'GET /tags/1',
  'HEAD /tags/1',
  'GET /tags/1?explain=true',
  'DELETE /_cache/customers',
  'DELETE /_cache/customers/cus_1',
  'DELETE /_cache/nothing',
  'POST /webhooks/stripe {}',
]) {
  for (const [caller, headers] of Object.entries(CALLERS)) same(`${line} as ${caller}`, () => ask(line, headers));
}

same('a wrong key', () => ask('GET /tags/1', bearer('wrong')));
for (const claims of [{ exp: 1 }, { iss: 'another' }, { aud: 'another' }]) {
  same(`a token with ${JSON.stringify(claims)}`, async () => ask('GET /tags/1', await signedIn(claims)));
}

for (const relation of ['refusing', 'down', 'garbled']) {
  for (const query of [`include=${relation}`, `include=${relation}&strict=true`, `filter[${relation}.id]=1`]) {
    same(`GET /probes?${query}`, () => ask(`GET /probes?${query}`));
  }
}
same('a count that fails', () => ask('GET /probes?count=refusing'));
same('a body over 1 MiB', () => ask(`POST /tags/lookup {"ids":["${'1'.repeat(2 ** 20)}"]}`));
same('a URL over 16 KiB', () => ask(`GET /tags?filter[label]=${'a'.repeat(2 ** 14)}`));
same('after with offset', async () => ask(`GET /tags?offset=1&after=${(await json('GET /tags?limit=1')).meta.next}`));
same('a cursor of another sort', async () =>
  ask(`GET /tags?sort=id&after=${(await json('GET /tags?limit=1')).meta.next}`),
);

atLeast('members of a problem', async () => typesOf(await json('GET /nothing')));
atLeast('members of an error', async () => typesOf((await json('GET /probes?include=refusing')).errors[0]));
atLeast('members of a plan', async () => {
  const { meta } = await json('GET /authors/1?include=posts,stripe,home&explain=true', ADMIN);
  return meta.plan.flatMap((step) => typesOf(step).map((member) => `"${step.path}" in ${step.source} has ${member}`));
});
atLeast('the index', async () => {
  const { resources, ...links } = await json('GET /');
  const entries = resources.flatMap(({ name, url, relations }) => [
    `${name} at ${url}`,
    ...relations.map((relation) => `${name}.${relation}`),
  ]);
  return [...leaves(links), ...entries];
});
atLeast('the probes', async () => leaves({ healthz: await json('GET /healthz'), readyz: await json('GET /readyz') }));

atLeast('Server-Timing', async () => {
  const { headers } = await send('GET /authors/1?include=stripe,profile,home');
  return headers.get('server-timing')?.match(/\w+(?=;dur=\d)/g) ?? [];
});
same('X-Request-Id', async () => ({
  kept: (await send('GET /healthz', { 'x-request-id': 'mine' })).headers.get('x-request-id'),
  made: (await send('GET /nothing')).headers.has('x-request-id'),
}));
same('WWW-Authenticate', async () => (await send('GET /tags', {})).headers.get('www-authenticate'));
atLeast('Allow', async () => (await send('DELETE /tags/1')).headers.get('allow')?.split(', ') ?? []);
atLeast('CORS', async () => {
  const asking = { origin: 'https://app.example.com', 'access-control-request-method': 'POST' };
  const { status, headers } = await send('OPTIONS /tags/lookup', asking);
  const granted = [...headers].filter(([name]) => /^access-control-(allow|expose)/.test(name));
  return [`${status}`, ...granted.flatMap(([name, values]) => values.split(', ').map((value) => `${name}: ${value}`))];
});
same('CORS for another origin', async () => {
  const { headers } = await send('GET /healthz', { origin: 'https://other.example.com' });
  return headers.get('access-control-allow-origin');
});

same('the cache, and DELETE /_cache', async () => {
  const read = () => ask('GET /probes?include=cached,uncached');
  await read();
  world.remote.state.version = 2;
  const kept = await read();
  await send('DELETE /_cache/cached/1', ADMIN);
  const oneDropped = await read();
  await send('DELETE /_cache/cached', ADMIN);
  return { kept, oneDropped, allDropped: await read() };
});

same('meta.stale', async () => {
  world.remote.state.version = 3;
  await ask('GET /probes/1?include=expiring');
  world.remote.state.version = 4;
  await sleep(100);
  return ask('GET /probes/1?include=expiring');
});

same('a signed webhook', async () => {
  const read = () => ask('GET /authors/3/stripe?fields=balance');
  await read();
  const object = Object.assign(world.remote.state.stripe.find(({ id }) => id === 'cus_3') ?? {}, { balance: 71 });
  const before = await read();
  const event = JSON.stringify({ object: 'event', type: 'customer.updated', data: { object } });
  const time = Math.floor(Date.now() / 1000);
  const signature = createHmac('sha256', 'whsec_compatibility').update(`${time}.${event}`).digest('hex');
  const reply = await ask(`POST /webhooks/stripe ${event}`, { 'stripe-signature': `t=${time},v1=${signature}` });
  return { before, reply, after: await read() };
});

atLeast('metrics, with their types and labels', async () => {
  await send('GET /authors/1?include=stripe,posts');
  const text = await (await send('GET /metrics', ADMIN)).text();
  const types = text.match(/(?<=^# TYPE )attache_.*/gm) ?? [];
  const labels = [...text.matchAll(/^(attache_\w+)\{(.*)\} /gm)].flatMap(([, metric, pairs]) =>
    [...pairs.matchAll(/(\w+)="/g)].map(([, label]) => `${metric} by ${label}`),
  );
  return [...new Set([...types, ...labels])];
});

atLeast('values of labels', async () => {
  for (const _ of ['miss', 'hit']) await send('GET /authors/2?include=profile');
  await send('GET /probes?include=refusing');
  const text = await (await send('GET /metrics', ADMIN)).text();
  const wanted = /(route="\/authors\/\{id\}"|status="200"|resource="authors"|source="profiles"|result="(hit|miss)")/g;
  const outcomes = text.match(/source="(profiles|refusing)",outcome="\w+"/g) ?? [];
  return [...new Set([...(text.match(wanted) ?? []), ...outcomes])];
});

atLeast('the log', async () => {
  await send('GET /tags/1', { ...ADMIN, 'x-request-id': 'logged' });
  const find = () => log().find((line) => Object.values(line).includes('logged'));
  const line = await vi.waitUntil(find, { timeout: 10_000 });
  return [...typesOf(line), `route = ${line.route}`, `listening has a url: ${log().some(({ url }) => url)}`];
});

same('a dropped column', async () => {
  await world.database.exec('ALTER TABLE likes DROP COLUMN subject_id');
  return { needed: await ask('GET /likes/1?include=subject'), spare: await ask('GET /likes/1') };
});
