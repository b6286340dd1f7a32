import { fileError } from '../../../text/file-error.js';
import type { Cells, CsvBody } from './body.js';
import { exactNumbers } from './numbers.js';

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
