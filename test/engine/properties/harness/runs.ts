export const USUAL_SEEDS = [1, 2, 3];

/**
 * ATTACHE_TEST_SEED is the first seed, and ATTACHE_TEST_RUNS says how many to try from there.
 * A failed test has its seed in its name: give that, and one run, to see it again.
 */
export function seeds(usualRuns = 1): number[] {
  const first = Number(process.env.ATTACHE_TEST_SEED || USUAL_SEEDS[0]);
  const runs = Number(process.env.ATTACHE_TEST_RUNS || usualRuns);
  return Array.from({ length: runs }, (_, index) => first + index);
}
