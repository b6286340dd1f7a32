import { fileError } from '../../../text/file-error.js';
import { exactNumbers } from './numbers.js';
import type { Line } from './split.js';

const TOTAL = /^(grand total|totals?|totale|totaal|sum|summe|gesamt):?$/i;

function addsUp(cells: readonly string[]): boolean {
  const numbers = exactNumbers(cells, '.') ?? exactNumbers(cells, ',') ?? [];
  const total = numbers.pop();
  return total ? Math.abs(numbers.reduce<number>((sum, each) => sum + (each ?? 0), -total)) < 0.01 : false;
}

/** The word alone could be someone's name, so a figure must be the sum of its column too. */
function endsInTotals(body: readonly Line[]): boolean {
  const cells = body.at(-1)?.cells ?? [];
  if (body.length < 3 || !TOTAL.test(cells.find((cell) => cell !== '') ?? '')) return false;
  return cells.some((_, column) => addsUp(body.map((line) => line.cells[column] ?? '')));
}

/** A first row that has only words, each above a column of numbers. */
function startsWithUnits([first, ...rest]: readonly Line[]): boolean {
  if (!first || rest.length < 2 || !first.cells.includes('') || first.cells.some((cell) => /^[-+]?\d/.test(cell)))
    return false;
  const numeric = (column: number): boolean => rest.every(({ cells }) => /^(-?\d[\d.,]*)?$/.test(cells[column] ?? ''));
  const filled = (column: number): boolean => rest.some(({ cells }) => cells[column]);
  return first.cells.every((cell, column) => cell === '' || (filled(column) && numeric(column)));
}

/** Refuses a row that would make a wrong record. `names` is empty where the header has no name. */
export function checkRows(header: Line, names: readonly string[], body: readonly Line[], path: string): void {
  const width = names.findLastIndex((name) => name !== '') + 1;
  for (const { number, cells } of body) {
    const unnamed = cells.findIndex((cell, column) => cell !== '' && !names[column]);
    if (cells.length < width || unnamed >= names.length) {
      const mend = cells.length < width ? 'Complete the row or remove it' : 'Quote any cell that holds the separator';
      const problem = `the row has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}`;
      throw fileError(path, number, `${problem}, but the header on line ${header.number} has ${width}. ${mend}.`);
    }
    if (unnamed !== -1) {
      throw fileError(
        path,
        number,
        `column ${unnamed + 1} has a value, but no name on line ${header.number}. Name it.`,
      );
    }
    if (width > 1 && cells.every((cell, column) => cell === header.cells[column])) {
      throw fileError(path, number, 'the header is repeated here. Remove this row.');
    }
  }
  if (startsWithUnits(body)) throw fileError(path, body[0]?.number, 'this row holds units, not a record. Remove it.');
  if (endsInTotals(body)) throw fileError(path, body.at(-1)?.number, 'this row is a total, not a record. Remove it.');
}
