import { quoted } from '../../../model/errors.js';
import { fileError } from '../../../text/file-error.js';
import type { Line } from './split.js';

/** What `Shop ID`, `shop_id` and `shopId` have in common. A leading underscore counts: `_id` is not `id`. */
function foldName(name: string): string {
  return name
    .normalize('NFC')
    .trim()
    .toLowerCase()
    .replace(/(?!^)[\s_-]/g, '');
}

/** A name for each cell of the header, in a known spelling where there is one; empty where the cell is. */
export function columnNames(header: Line, known: readonly string[], path: string): string[] {
  const written = header.cells.map((cell) => cell.trim());
  const unclaimed = known.filter((name) => !written.includes(name));
  const names = written.map((cell) =>
    cell === '' || known.includes(cell) ? cell : (unclaimed.find((name) => foldName(name) === foldName(cell)) ?? cell),
  );
  for (const [index, name] of names.entries()) {
    const first = names.indexOf(name);
    if (name === '' || first === index) continue;
    throw fileError(path, header.number, `columns ${first + 1} and ${index + 1} are both ${quoted(name)}. Rename one.`);
  }
  return names;
}

const SAMPLE_ROWS = 60;

const filled = (line: Line): string[] => line.cells.filter((cell) => cell !== '');
const hasNumbers = (line?: Line): boolean => line?.cells.some((cell) => /^-?\d[\d.,:/-]*$/.test(cell)) ?? false;

/** The first row that has a name above each column that the rows further down mostly fill. */
function firstFullRow(sample: readonly Line[]): number {
  const body = sample.slice(sample.length >> 1);
  const mostly = (holds: (line: Line) => boolean): boolean => body.filter(holds).length * 2 > body.length;
  const width = Math.max(...body.map((line) => line.cells.length));
  // Data frames leave the first column, their index, without a name.
  const used = [...Array(width).keys()].slice(1).filter((column) => mostly((line) => Boolean(line.cells[column])));
  const fewest = mostly((line) => line.cells.length > 1) ? 2 : 1;
  const isFull = (line: Line): boolean =>
    (filled(line).length >= fewest || line.cells[0] === '') && used.every((column) => line.cells[column]);
  return Math.max(0, sample.findIndex(isFull));
}

/** Whether `line` is clearly a header below titles. Skipping rows on weak evidence would make a record the header. */
function isClearlyHeader(line: Line, above: readonly Line[], below?: Line): boolean {
  const titles = above.every((each) => filled(each).length === 1);
  if (hasNumbers(line)) return titles && line.afterBlank;
  const inWords = above.every(({ cells }) => cells.length > 1 || /\s/.test(cells[0] ?? ''));
  return line.afterBlank || hasNumbers(below) || (titles && inWords);
}

function headerIndex(sample: readonly Line[], known: readonly string[]): number {
  const foldedNames = new Set(known.map(foldName));
  const knownIn = (line: Line): string[] =>
    line.cells.map(foldName).filter((cell) => cell !== '' && foldedNames.has(cell));
  const scores = sample.map((line) => new Set(knownIn(line)).size);
  const full = firstFullRow(sample);

  const best = Math.max(...scores.slice(0, full + 1));
  if (best > 0) return scores.lastIndexOf(best, full);

  // One loose match could be a value, such as the country code ID.
  const named = sample.findIndex(
    (line, index) =>
      (scores[index] ?? 0) > (line.afterBlank ? 0 : 1) || (index === 1 && known.includes(line.cells.join())),
  );
  if (named !== -1) return named;
  return isClearlyHeader(sample[full] as Line, sample.slice(0, full), sample[full + 1]) ? full : 0;
}

/** The header row, which may be below a title or the details of an export. Undefined if there are no rows. */
export function findHeader(lines: Iterable<Line>, known: readonly string[]): Line | undefined {
  const sample: Line[] = [];
  for (const line of lines) {
    sample.push(line);
    if (sample.length === SAMPLE_ROWS) break;
  }
  return sample.length > 0 ? sample[headerIndex(sample, known)] : undefined;
}
