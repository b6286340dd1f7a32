import { setImmediate } from 'node:timers/promises';
import { fileError } from '../../../text/file-error.js';
import { exactNumbers } from './numbers.js';
import type { Line } from './split.js';

type Test = (cell: string) => boolean;

/** The cells of one column: as much of an array as reading them needs. */
export interface Cells extends Iterable<string> {
  some(holds: Test): boolean;
  every(holds: Test): boolean;
}

const CELLS_IN_A_PACK = 1000;
// No cell contains a \r, since `readText` makes every line end a \n.
const SEPARATOR = '\r';

/** Stores cells joined into long strings, since a short string takes several times the memory of its characters. */
function packedCells(): Cells & { add(cell: string): void } {
  const packs: string[] = [];
  const loose: string[] = [];
  return {
    add(cell) {
      loose.push(cell);
      if (loose.length === CELLS_IN_A_PACK) packs.push(loose.splice(0).join(SEPARATOR));
    },
    some: (holds) => packs.some((pack) => pack.split(SEPARATOR).some(holds)) || loose.some(holds),
    every: (holds) => packs.every((pack) => pack.split(SEPARATOR).every(holds)) && loose.every(holds),
    *[Symbol.iterator]() {
      for (const pack of packs) yield* pack.split(SEPARATOR);
      yield* loose;
    },
  };
}

const ROWS_AT_A_TIME = 2000;

/** The rows below the header, kept by column: an object and an array for each row would outweigh its cells. */
export interface CsvBody {
  /** For each cell of the header, the cells below it. */
  readonly columns: readonly Cells[];
  /** For each row, the line on which it starts. */
  readonly lineNumbers: readonly number[];
  readonly first?: Line;
  readonly last?: Line;
}

function rowProblem({ cells }: Line, header: Line, names: readonly string[]): string | undefined {
  const width = names.findLastIndex((name) => name !== '') + 1;
  const unnamed = cells.findIndex((cell, column) => cell !== '' && !names[column]);
  if (cells.length < width || unnamed >= names.length) {
    const advice = cells.length < width ? 'Complete the row or remove it' : 'Quote any cell that holds the separator';
    const found = `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}`;
    return `the row has ${found}, but the header on line ${header.number} has ${width}. ${advice}.`;
  }
  if (unnamed !== -1) return `column ${unnamed + 1} has a value, but no name on line ${header.number}. Name it.`;
  const isHeader = width > 1 && cells.every((cell, column) => cell === header.cells[column]);
  return isHeader ? 'the header is repeated here. Remove this row.' : undefined;
}

/** Refuses a row that does not fit the header. `names` is empty where the header has no name. */
export async function readBody(
  lines: Iterable<Line>,
  header: Line,
  names: readonly string[],
  path: string,
): Promise<CsvBody> {
  const columns = names.map(packedCells);
  const lineNumbers: number[] = [];
  let first: Line | undefined;
  let last: Line | undefined;
  for (const line of lines) {
    const problem = rowProblem(line, header, names);
    if (problem) throw fileError(path, line.number, problem);
    first ??= line;
    last = line;
    for (const [index, column] of columns.entries()) column.add(line.cells[index] ?? '');
    lineNumbers.push(line.number);
    // Let requests be served, so that reloading a large file does not stall them all.
    if (lineNumbers.length % ROWS_AT_A_TIME === 0) await setImmediate();
  }
  return { columns, lineNumbers, first, last };
}

const TOTAL = /^(grand total|totals?|totale|totaal|sum|summe|gesamt):?$/i;

function addsUp(cells: Cells): boolean {
  const numbers = exactNumbers(cells, '.') ?? exactNumbers(cells, ',') ?? [];
  const total = numbers.pop();
  return total ? Math.abs(numbers.reduce<number>((sum, each) => sum + (each ?? 0), -total)) < 0.01 : false;
}

/** A label such as "Sum" could be someone's name, so the row must also hold the sum of some column. */
function endsInTotals({ columns, lineNumbers, last }: CsvBody): boolean {
  const label = last?.cells.find(Boolean) ?? '';
  return lineNumbers.length >= 3 && TOTAL.test(label) && columns.some(addsUp);
}

/** A first row that has only words, each above a column of numbers. */
function startsWithUnits({ columns, lineNumbers, first }: CsvBody): boolean {
  if (lineNumbers.length < 3 || !first?.cells.includes('')) return false;
  if (first.cells.some((cell) => /^[-+]?\d/.test(cell))) return false;
  return columns.every((cells, index) => {
    if (!first.cells[index]) return true;
    const below = [...cells].slice(1);
    return below.some(Boolean) && below.every((cell) => /^(-?\d[\d.,]*)?$/.test(cell));
  });
}

/** Such rows fit the header, and would pass for records. */
export function refuseUnitsAndTotals(body: CsvBody, path: string): void {
  const { lineNumbers } = body;
  if (startsWithUnits(body)) throw fileError(path, lineNumbers[0], 'this row holds units, not a record. Remove it.');
  if (endsInTotals(body)) throw fileError(path, lineNumbers.at(-1), 'this row is a total, not a record. Remove it.');
}
