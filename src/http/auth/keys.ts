import { hash, timingSafeEqual } from 'node:crypto';

const digest = (text: string): Buffer => hash('sha256', text, 'buffer');

/** Makes a test for being one of `keys`, whose time tells neither their lengths nor how near a guess came. */
export function keyMatcher(keys: readonly string[]): (candidate: string) => boolean {
  if (keys.length === 0) return () => false;
  const digests = keys.map(digest);
  return (candidate) => {
    const given = digest(candidate);
    return digests.reduce((found, known) => timingSafeEqual(known, given) || found, false);
  };
}
