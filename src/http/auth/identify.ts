import { hash, timingSafeEqual } from 'node:crypto';
import type { AuthSettings } from '../../config/settings.js';
import { AttacheError } from '../../model/errors.js';
import type { Claims } from '../../model/source.js';

export interface Identity {
  readonly admin: boolean;
  readonly claims?: Claims;
}

/** Says who sent an `Authorization` header, or rejects. */
export type Identify = (authorization: string | undefined) => Promise<Identity>;

export const ADMIN: Identity = { admin: true };
export const READER: Identity = { admin: false };

export function requireAdmin(identity: Identity, what: string): void {
  if (!identity.admin) throw new AttacheError('forbidden', `${what} needs an admin key.`);
}

const digest = (text: string): Buffer => hash('sha256', text, 'buffer');

/** Tests for one of `keys` in constant time, which reveals neither their lengths nor how close a guess was. */
function keyMatcher(keys: readonly string[]): (candidate: string) => boolean {
  if (keys.length === 0) return () => false;
  const digests = keys.map(digest);
  return (candidate) => {
    const given = digest(candidate);
    return digests.reduce((found, known) => timingSafeEqual(known, given) || found, false);
  };
}

export async function createIdentify(auth: AuthSettings): Promise<Identify> {
  const isAdminKey = keyMatcher(auth.adminKeys);
  const isApiKey = keyMatcher(auth.apiKeys);
  const verifyJwt = auth.jwt && (await import('./jwt.js')).jwtVerifier(auth.jwt);
  return async (authorization = '') => {
    const credential = /^Bearer +(\S.*)$/i.exec(authorization)?.[1];
    if (!credential) throw new AttacheError('unauthorized', 'Send a credential as "Authorization: Bearer …".');
    if (isAdminKey(credential)) return ADMIN;
    if (isApiKey(credential)) return READER;
    if (!verifyJwt) throw new AttacheError('unauthorized', 'The credential is not valid.');
    return { admin: false, claims: await verifyJwt(credential) };
  };
}
