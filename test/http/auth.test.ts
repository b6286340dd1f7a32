import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { startApp } from '../support/app.js';
import { serveLocally } from './fixtures.js';

const API_KEY = 'a-key-for-reading';
const ADMIN_KEY = 'a-key-for-operators';
const SECRET = 'thirty-two-bytes-or-more-of-secret';
const ISSUED = { iss: 'https://issuer.test', aud: 'attache', sub: 'ada', exp: Math.floor(Date.now() / 1000) + 3600 };
const CHECKS = { issuer: ISSUED.iss, audience: ISSUED.aud };

const resources = {
  notes: {
    data: [
      { id: 1, owner: 'ada' },
      { id: 2, owner: 'bo' },
    ],
    scope: { owner: { claim: 'sub' } },
  },
};

const bearer = (credential) => ({ authorization: `Bearer ${credential}` });
const sign = (claims, key = Buffer.from(SECRET), header = { alg: 'HS256' }) =>
  new SignJWT({ ...ISSUED, ...claims }).setProtectedHeader(header).sign(key);

describe('with keys and a shared secret', async () => {
  const auth = {
    apiKeys: ['another-key-for-reading', API_KEY],
    adminKeys: [ADMIN_KEY],
    jwt: { secret: SECRET, ...CHECKS },
  };
  const api = await startApp({ auth, cors: ['https://app.test'], resources });
  afterAll(() => api.close());

  test.each([
    ['GET', '/'],
    ['GET', '/notes'],
    ['GET', '/notes?fields=ownr'],
    ['GET', '/notes/1/nothing'],
    ['GET', '/ntes'],
    ['PUT', '/notes'],
    ['POST', '/notes/lookup'],
    ['GET', '/metrics'],
    ['DELETE', '/_cache/ntes'],
  ])('%s %s tells a stranger nothing', async (method, url) => {
    const { status, headers, text } = await api.send(method, url);
    expect(status).toBe(401);
    expect(headers['www-authenticate']).toBe('Bearer');
    expect(headers.allow).toBeUndefined();
    expect(text).not.toMatch(/notes|owner/);
  });

  test.each(['/healthz', '/readyz', '/openapi.json', '/docs', '/docs/json', '/docs/static/index.css'])(
    '%s is open',
    async (url) => {
      expect((await api.get(url)).status).toBe(200);
    },
  );

  test.each(['Bearer', 'Bearer ', API_KEY, `Basic ${API_KEY}`, `Bearer ${API_KEY}x`, `Bearer ${API_KEY.slice(0, -1)}`])(
    '"%s" is no credential',
    async (authorization) => {
      expect((await api.get('/notes', { authorization })).status).toBe(401);
    },
  );

  test.each([API_KEY, ADMIN_KEY])('%s is let in, with no claims', async (key) => {
    expect(await api.get('/notes', { authorization: `bearer ${key}` })).toMatchObject({
      status: 200,
      body: { data: [] },
    });
  });

  test('callers of one URL each get their own records, which no cache may store', async () => {
    const answers = await Promise.all(['ada', 'bo'].map(async (sub) => api.get('/notes', bearer(await sign({ sub })))));
    expect(answers.map(({ body }) => body.data.map(({ id }) => id))).toEqual([[1], [2]]);
    expect(answers[0].headers['cache-control']).toBe('private, no-store');
  });

  test.each([
    ['GET', '/notes?explain=true', 200],
    ['GET', '/metrics', 200],
    ['DELETE', '/_cache/notes', 204],
  ])('%s %s is for admins, even after one has asked', async (method, url, status) => {
    const statusFor = async (credential) => (await api.send(method, url, { headers: bearer(credential) })).status;
    expect(await statusFor(API_KEY)).toBe(403);
    expect(await statusFor(ADMIN_KEY)).toBe(status);
    expect(await statusFor(API_KEY)).toBe(403);
    expect(await statusFor(await sign({ admin: true }))).toBe(403);
  });

  test.each([
    ['has expired', () => sign({ exp: 1 }), 'expired'],
    ['never expires', () => sign({ exp: undefined }), '"exp" claim is missing'],
    ['is not valid yet', () => sign({ nbf: ISSUED.exp }), '"nbf"'],
    ['has another issuer', () => sign({ iss: 'https://other.test' }), '"iss"'],
    ['has no audience', () => sign({ aud: undefined }), '"aud"'],
    ['has another secret', () => sign({}, Buffer.from(`${SECRET}!`)), 'not valid'],
    ['is unsigned', () => new UnsecuredJWT(ISSUED).encode(), 'not valid'],
    [
      'is signed by a key pair',
      async () => sign({}, (await generateKeyPair('ES256')).privateKey, { alg: 'ES256' }),
      'not valid',
    ],
  ])('a token that %s is refused', async (_case, token, reason) => {
    const { body } = await api.get('/notes', bearer(await token()));
    expect(body).toMatchObject({ status: 401, detail: expect.stringContaining(reason) });
  });

  test('a listed origin passes its preflight with no credential, and can read a refusal', async () => {
    const headers = {
      origin: 'https://app.test',
      'access-control-request-method': 'GET',
      'access-control-request-headers': 'authorization',
    };
    const allowed = { 'access-control-allow-origin': 'https://app.test' };
    expect(await api.send('OPTIONS', '/notes/1', { headers })).toMatchObject({
      status: 204,
      headers: { ...allowed, 'access-control-allow-headers': 'authorization' },
    });
    expect(await api.get('/notes', { origin: 'https://app.test' })).toMatchObject({ status: 401, headers: allowed });
    expect((await api.get('/notes', { origin: 'https://other.test' })).headers).not.toHaveProperty(
      'access-control-allow-origin',
    );
  });
});

describe('with published keys', () => {
  async function start() {
    const pairs = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')]);
    const keys = await Promise.all(
      pairs.map(async (pair, at) => ({ ...(await exportJWK(pair.publicKey)), kid: `k${at}` })),
    );
    const issuer = { status: 200, fetches: 0 };
    const jwksUrl = await serveLocally((_request, response) => {
      issuer.fetches += 1;
      response.writeHead(issuer.status).end(JSON.stringify({ keys }));
    });
    const api = await startApp({ auth: { jwt: { jwksUrl, ...CHECKS } }, resources });
    onTestFinished(api.close);
    const ask = async (key, header) => api.get('/notes', bearer(await sign({}, key, header)));
    return { issuer, keys, ask, key: pairs[1].privateKey };
  }

  test('a token is checked against them, whether or not it names its key, and they are fetched once', async () => {
    const { issuer, keys, ask, key } = await start();
    expect((await ask(key, { alg: 'ES256', kid: 'k1' })).body.data).toEqual([{ id: 1, owner: 'ada' }]);
    expect((await ask(key, { alg: 'ES256' })).status).toBe(200);
    expect(issuer.fetches).toBe(1);
    expect((await ask(key, { alg: 'ES256', kid: 'k0' })).status).toBe(401);
    expect((await ask(key, { alg: 'ES256', kid: 'unknown' })).status).toBe(401);
    expect((await ask((await generateKeyPair('ES256')).privateKey, { alg: 'ES256' })).status).toBe(401);
    expect((await ask(Buffer.from(JSON.stringify(keys[1])), { alg: 'HS256', kid: 'k1' })).status).toBe(401);
  });

  test('while they cannot be fetched the answer is 503, and afterwards 200', async () => {
    const { issuer, ask, key } = await start();
    issuer.status = 500;
    expect(await ask(key, { alg: 'ES256', kid: 'k1' })).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
      body: { code: 'auth_unavailable', retryable: true },
    });
    issuer.status = 200;
    expect((await ask(key, { alg: 'ES256', kid: 'k1' })).status).toBe(200);
  });
});

test('with auth set to none, everything is open', async () => {
  const { get, close } = await startApp({ auth: 'none', resources });
  onTestFinished(close);
  expect((await get('/metrics')).status).toBe(200);
  expect((await get('/notes?explain=true')).body.meta).toHaveProperty('plan');
});
