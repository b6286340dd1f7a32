import { defineConfig } from 'vitest/config';

// The quick loop: no build, no database and no socket. `npm test` runs these files too, in every place.
export default defineConfig({
  test: {
    include: ['test/{model,query,links,catalog,engine}/**/*.test.ts'],
    // These have nothing to run without a database.
    exclude: ['test/engine/cases/{across-sources,refusals}.test.ts', 'test/engine/properties/statements.test.ts'],
    env: {
      // Read by `inThisRun`, in test/support/world.ts.
      ATTACHE_TEST_MEMORY_ONLY: '1',
      // One random world for each property, unless more are asked for.
      ATTACHE_TEST_RUNS: process.env.ATTACHE_TEST_RUNS || '1',
    },
    // Importing the source costs more than most files' tests, so each worker does it once.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 60_000,
  },
});
