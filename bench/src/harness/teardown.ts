export interface Teardown {
  add(step: () => unknown): void;
  /** Runs the steps added so far, last first. One that fails stops no other. */
  run(): Promise<void>;
}

export function createTeardown(): Teardown {
  const steps: (() => unknown)[] = [];
  return {
    add: (step) => void steps.push(step),
    async run() {
      for (const step of steps.splice(0).reverse()) {
        try {
          await step();
        } catch (error) {
          console.error(`Could not clean up: ${(error as Error).message}`);
          process.exitCode = 1;
        }
      }
    },
  };
}
