import { hash } from 'node:crypto';

/** Stands for text that may hold a secret or a user's data, wherever a name must reach Redis. */
export function digest(text: string): string {
  return hash('sha256', text, 'base64url');
}
