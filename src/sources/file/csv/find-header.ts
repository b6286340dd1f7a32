import { folded } from './column-names.js';
import type { Line } from './split.js';

const SAMPLE_ROWS = 60;

const filled = (line: Line): string[] => line.cells.filter((cell) => cell !== '');
const hasFigures = (line?: Line): boolean => line?.cells.some((cell) => /^-?\d[\d.,:/-]*$/.test(cell)) ?? false;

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

/** Without a known name to go by, rows are passed over only on good evidence, lest a record become the header. */
function standsOut(line: Line, above: readonly Line[], below?: Line): boolean {
  const titles = above.every((each) => filled(each).length === 1);
  if (hasFigures(line)) return titles && line.afterBlank;
  const inWords = above.every(({ cells }) => cells.length > 1 || /\s/.test(cells[0] ?? ''));
  return line.afterBlank || hasFigures(below) || (titles && inWords);
}

function headerIndex(sample: readonly Line[], known: readonly string[]): number {
  const wanted = new Set(known.map(folded));
  const knownIn = (line: Line): string[] => line.cells.map(folded).filter((cell) => cell !== '' && wanted.has(cell));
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
  return standsOut(sample[full] as Line, sample.slice(0, full), sample[full + 1]) ? full : 0;
}

/** A title or the details of an export may stand above it. Undefined if there are no rows. */
export function findHeader(lines: Iterable<Line>, known: readonly string[]): Line | undefined {
  const sample: Line[] = [];
  for (const line of lines) if (sample.push(line) === SAMPLE_ROWS) break;
  return sample.length > 0 ? sample[headerIndex(sample, known)] : undefined;
}
