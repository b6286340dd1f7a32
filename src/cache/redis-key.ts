import { hash } from 'node:crypto';
import type { RedisConnection } from './connect-redis.js';

/** Raise it when the stored format changes, so that two releases can share a Redis without misreading each other. */
const FORMAT = 'v1';

export function redisKey({ prefix }: Pick<RedisConnection, 'prefix'>, name: string): string {
  return `${prefix}${prefix.endsWith(':') ? '' : ':'}${FORMAT}:${name}`;
}

/** Keys, tags and identities may hold secrets or users' data, so only their digests are sent to Redis. */
export function digest(text: string): string {
  return hash('sha256', text, 'base64url');
}
