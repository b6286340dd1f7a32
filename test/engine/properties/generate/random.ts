/** A small seeded generator (mulberry32), so that a seed names the same case on every machine. */
export function createRandom(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1);
  function next() {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  const between = (least: number, most: number) => least + Math.floor(next() * (most - least + 1));
  const pick = <T>(items: readonly T[]): T => items[between(0, items.length - 1)];
  const times = <T>(least: number, most: number, make: () => T): T[] =>
    Array.from({ length: between(least, most) }, make);
  /** Distinct items, in random order. */
  function several<T>(items: readonly T[], least: number, most: number): T[] {
    const left = [...items];
    return times(least, most, () => left.splice(between(0, left.length - 1), 1)).flat() as T[];
  }
  return { between, pick, times, several, chance: (odds: number) => next() < odds };
}

export type Random = ReturnType<typeof createRandom>;
