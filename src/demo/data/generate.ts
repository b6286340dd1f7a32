import { seededRandom } from '../stripe/random.js';

// Days count from the one on which the business opened.

export function timeOn(day: number, hour = 9): string {
  return new Date(Date.UTC(2024, 0, 1 + day, hour)).toISOString().replace('.000', '');
}

export const dateOn = (day: number): string => timeOn(day).slice(0, 10);

export const secondsOn = (day: number): number => Date.parse(timeOn(day)) / 1000;

/** Random values that are the same on every run, so that the manual can quote the answers. */
interface Dice {
  /** A whole number, both ends included. */
  between(low: number, high: number): number;
  pick<T>(choices: readonly T[]): T;
  /** So many different ids, from 1 to `highest`. */
  ids(count: number, highest: number): number[];
}

export function createDice(seed: number): Dice {
  const random = seededRandom(seed);
  const between = (low: number, high: number): number => low + Math.floor(random() * (high - low + 1));
  return {
    between,
    pick: <T>(choices: readonly T[]) => choices[between(0, choices.length - 1)] as T,
    ids(count, highest) {
      const chosen = new Set<number>();
      while (chosen.size < count) chosen.add(between(1, highest));
      return [...chosen];
    },
  };
}

/** The ids 1 to `count`. */
export function idsUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}

/** Records with the ids 1 to `count`. */
export function numbered<T extends object>(count: number, make: (id: number) => T): ({ id: number } & T)[] {
  return idsUpTo(count).map((id) => ({ id, ...make(id) }));
}

export function nth<T>(choices: readonly T[], index: number): T {
  return choices[index % choices.length] as T;
}
