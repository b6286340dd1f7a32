type Test = (cell: string) => boolean;

/** The cells of one column: as much of an array as reading them needs. */
export interface Cells extends Iterable<string> {
  some(holds: Test): boolean;
  every(holds: Test): boolean;
}

const CELLS_IN_A_PACK = 1000;
// No cell has one, as `readText` makes every line end a \n.
const BETWEEN = '\r';

/** Keeps cells joined, since a short string of its own takes several times the room of its characters. */
export function packedCells(): Cells & { add(cell: string): void } {
  const packs: string[] = [];
  const loose: string[] = [];
  return {
    add(cell) {
      if (loose.push(cell) === CELLS_IN_A_PACK) packs.push(loose.splice(0).join(BETWEEN));
    },
    some: (holds) => packs.some((pack) => pack.split(BETWEEN).some(holds)) || loose.some(holds),
    every: (holds) => packs.every((pack) => pack.split(BETWEEN).every(holds)) && loose.every(holds),
    *[Symbol.iterator]() {
      for (const pack of packs) yield* pack.split(BETWEEN);
      yield* loose;
    },
  };
}
