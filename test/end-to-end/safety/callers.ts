import { SignJWT } from 'jose';

export const JWT_SECRET = 'a-signing-secret-that-only-tests-use';
export const AUTH = { apiKeys: ['reader-key'], adminKeys: ['admin-key'], jwt: { secret: JWT_SECRET } };

export const bearer = (credential) => ({ authorization: `Bearer ${credential}` });
export const READER = bearer('reader-key');
export const ADMIN = bearer('admin-key');

/** The headers of a caller whose token holds these claims. */
export async function signedIn(claims) {
  const token = new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('1h');
  return bearer(await token.sign(new TextEncoder().encode(JWT_SECRET)));
}
