import { createRemoteJWKSet, errors, type JWTVerifyGetKey, type JWTVerifyOptions, jwtVerify } from 'jose';
import type { JwtSettings } from '../../config/settings.js';
import { AttacheError, configError } from '../../model/errors.js';
import type { Claims } from '../../model/source.js';

const SHARED_SECRET = ['HS256', 'HS384', 'HS512'];
const RSA = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'];
const ELLIPTIC_CURVE = ['ES256', 'ES384', 'ES512', 'EdDSA', 'Ed25519'];

/** If the keys cannot be fetched the token may well be valid, so that is not reported as `unauthorized`. */
function publishedKeys(url: string): JWTVerifyGetKey {
  const keys = createRemoteJWKSet(new URL(url));
  return (header, token) =>
    keys(header, token).catch((cause: unknown) => {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys) throw cause;
      throw new AttacheError('auth_unavailable', 'The keys that verify tokens cannot be fetched.', { cause });
    });
}

function keysFor({ secret, jwksUrl }: JwtSettings): { getKey: JWTVerifyGetKey; algorithms: string[] } {
  if (jwksUrl) return { getKey: publishedKeys(jwksUrl), algorithms: [...RSA, ...ELLIPTIC_CURVE] };
  if (!secret) throw configError('auth.jwt', 'needs a secret or a jwksUrl.');
  const key = new TextEncoder().encode(secret);
  return { getKey: () => key, algorithms: SHARED_SECRET };
}

async function verify(token: string, getKey: JWTVerifyGetKey, options: JWTVerifyOptions): Promise<Claims> {
  try {
    return (await jwtVerify(token, getKey, options)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    // A token that names no key may be signed by any of those published.
    for await (const key of error) {
      try {
        return await verify(token, () => key, options);
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw error;
  }
}

/** Claims are checked after the signature, so only a token's true bearer learns which one is wrong. */
function reasonOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed) {
    return `The token's "${error.claim}" claim is ${error.reason === 'missing' ? 'missing' : 'not accepted'}.`;
  }
  return 'The credential is not valid.';
}

export function jwtVerifier(settings: JwtSettings): (token: string) => Promise<Claims> {
  const { getKey, algorithms } = keysFor(settings);
  const audience = settings.audience === undefined ? undefined : [settings.audience].flat();
  const options = { algorithms, issuer: settings.issuer, audience, requiredClaims: ['exp'] };
  return (token) =>
    verify(token, getKey, options).catch((error: unknown) => {
      throw error instanceof AttacheError ? error : new AttacheError('unauthorized', reasonOf(error));
    });
}
