import { AttacheError } from '../model/errors.js';

export const MOST_IN_FLIGHT = 1024;

/** Counts the requests being worked on, and refuses those that would only queue. */
export interface Admission {
  enter(): void;
  leave(): void;
  /** Resolves once none is left. */
  drained(): Promise<void>;
}

export function createAdmission(): Admission {
  let inFlight = 0;
  let onDrained: (() => void) | undefined;
  return {
    enter() {
      if (inFlight >= MOST_IN_FLIGHT) {
        throw new AttacheError('overloaded', `${MOST_IN_FLIGHT} requests are already in progress. Try again shortly.`);
      }
      inFlight += 1;
    },
    leave() {
      inFlight -= 1;
      if (inFlight === 0) onDrained?.();
    },
    drained: () =>
      new Promise((resolve) => {
        onDrained = resolve;
        if (inFlight === 0) resolve();
      }),
  };
}
