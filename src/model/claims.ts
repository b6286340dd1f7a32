import { isObject } from './field.js';
import type { Claims } from './source.js';

/** A claim of exactly that name wins over a path, since claims are often named by URLs. */
export function claimNamed(claims: Claims, name: string): unknown {
  if (Object.hasOwn(claims, name)) return claims[name];
  const inner = (holder: unknown, key: string): unknown =>
    isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
  return name.split('.').reduce(inner, claims);
}
