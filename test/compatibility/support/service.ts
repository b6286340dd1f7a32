import { SignJWT } from 'jose';
import { afterAll, beforeAll } from 'vitest';
import type { Engine } from '../../support/servers.js';
import { ofResponse } from './answers.js';
import { start } from './command.js';
import { CONFIG, useWorld } from './world.js';

export const bearer = (credential: string) => ({ authorization: `Bearer ${credential}` });
export const ADMIN = bearer('admin-key');

export async function signedIn(claims: object) {
  const token = new SignJWT({ iss: 'issuer', aud: 'attache', exp: Math.floor(Date.now() / 1000) + 600, ...claims });
  const secret = Buffer.from('a-secret-of-thirty-two-characters');
  return bearer(await token.setProtectedHeader({ alg: 'HS256' }).sign(secret));
}

/** `attache serve` on the fixtures, for the length of a suite. */
export function useService(engine?: Engine) {
  const world = useWorld(engine);
  let server: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    server = await start(['serve', '--config', CONFIG, '--port', '0'], { env: world.env });
  });
  afterAll(() => server?.stop());

  /** `line` is `METHOD /path`, and then any body. */
  function send(line: string, headers: object = bearer('reader-key')) {
    const [, method, path, body] = /^(\w+) (\S+)(?: (.*))?$/.exec(line) ?? [];
    return fetch(server.url + path, {
      method,
      body,
      headers: { ...(body && { 'content-type': 'application/json' }), ...headers },
    });
  }

  return {
    world,
    send,
    ask: (line: string, headers?: object) => send(line, headers).then(ofResponse),
    log: () =>
      server.output.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
  };
}
