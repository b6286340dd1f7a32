import { hash } from 'node:crypto';

/** Keys, tags and identities may hold secrets or users' data, so only their digests are sent to Redis. */
export function digest(text: string): string {
  return hash('sha256', text, 'base64url');
}
