import { setImmediate } from 'node:timers/promises';
import { fileError } from '../../../text/file-error.js';
import { type Cells, packedCells } from './cells.js';
import type { Line } from './split.js';

const ROWS_AT_A_TIME = 2000;

/** The rows below the header, kept by column: an object and an array for each row would outweigh its cells. */
export interface Body {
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
    const mend = cells.length < width ? 'Complete the row or remove it' : 'Quote any cell that holds the separator';
    const found = `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}`;
    return `the row has ${found}, but the header on line ${header.number} has ${width}. ${mend}.`;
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
): Promise<Body> {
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
    // Requests are served in between, so that reloading a large file does not stall them all.
    if (lineNumbers.push(line.number) % ROWS_AT_A_TIME === 0) await setImmediate();
  }
  return { columns, lineNumbers, first, last };
}
