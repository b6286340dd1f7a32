import type { TypeOverrides } from '../../../config/settings.js';
import { quoted } from '../../../model/errors.js';
import type { Scalar } from '../../../model/record.js';
import { convertTo } from '../../../query/apply-types.js';
import { toNumber } from '../../../query/convert.js';
import type { Cells } from './body.js';
import { bareFigure, type DecimalMark, exactNumbers, plainNumber } from './numbers.js';

export interface CsvColumn {
  readonly name: string;
  readonly cells: Cells;
  readonly type?: TypeOverrides[string];
  /** Whether a link reads its cells as lists of ids. */
  readonly list: boolean;
  /** Whether a link reads its cells as numbers. */
  readonly numeric: boolean;
}

type Values = readonly (Scalar | null)[];

interface CsvFormat {
  readonly delimiter: string;
  /** The decimal marks that some column of the file uses unambiguously. */
  readonly marks: ReadonlySet<DecimalMark>;
  fail(row: number, problem: string): never;
}

const MARKS = ['.', ','] as const;
const ONE_OR_TWO_IDS = /^(\d+(,[1-9]\d*)?)?$/;
// V8 keeps a substring of this length as a view, which keeps the whole of the larger text alive.
const SHORTEST_VIEW = 13;

/** A copy of the cell that does not keep the file's text in memory. */
const detached = (cell: string): string => (cell.length < SHORTEST_VIEW ? cell : JSON.parse(JSON.stringify(cell)));
const otherMark = (mark: DecimalMark): DecimalMark => (mark === '.' ? ',' : '.');
const asText = ({ cells }: CsvColumn): Values => Array.from(cells, (cell) => (cell === '' ? null : detached(cell)));
const uses = ({ cells }: CsvColumn, mark: string): boolean => cells.some((cell) => cell.includes(mark));

/** The column's decimal mark, if a cell proves it: `12,5` does, but `1,234` could have a thousands separator. */
function ownMark(column: CsvColumn): DecimalMark | undefined {
  if (column.list || (column.type ?? 'number') !== 'number') return undefined;
  const fits = (cell: string, mark: DecimalMark): boolean => plainNumber(cell.trim(), mark) !== undefined;
  return MARKS.find(
    (mark) =>
      uses(column, mark) &&
      (column.type === 'number' || column.cells.every((cell) => cell === '' || fits(cell, mark))) &&
      column.cells.some((cell) => cell.includes(mark) && fits(cell, mark) && !fits(cell, otherMark(mark))),
  );
}

/** The decimal mark of a column that does not show it, going by the rest of the file. */
function fileMark({ delimiter, marks }: CsvFormat): DecimalMark | undefined {
  if (marks.size > 0) return marks.size === 1 ? [...marks][0] : undefined;
  return delimiter === ',' ? '.' : undefined;
}

function declaredNumbers(column: CsvColumn, own: DecimalMark | undefined, format: CsvFormat): Values {
  const mark = own ?? fileMark(format) ?? (uses(column, ',') ? ',' : '.');
  return Array.from(column.cells, (cell) =>
    convertTo(plainNumber(cell, mark) ?? plainNumber(cell, otherMark(mark)) ?? cell, 'number'),
  );
}

/** For a column in which each mark is followed by three digits, as in `1.234`. */
function ambiguousNumbers(column: CsvColumn, written: DecimalMark, format: CsvFormat): Values | undefined {
  const numbers = exactNumbers(column.cells, written);
  if (!numbers) return undefined;
  const usualMark = format.delimiter === ';' ? ',' : '.';
  const mark = fileMark(format) ?? (format.marks.size === 0 && written === usualMark ? usualMark : undefined);
  if (mark === written) return numbers;
  // Beside decimal points, 101,102 is as likely two ids as one number, and as text it loses nothing.
  if (mark) return mark === ',' ? exactNumbers(column.cells, mark) : undefined;
  const cells = [...column.cells];
  const row = cells.findIndex((cell) => cell.includes(written));
  return format.fail(
    row,
    `in column ${quoted(column.name)}, ${quoted(cells[row])} may have a decimal mark or a thousands separator. ` +
      'Under `types`, declare the column a number if it is a decimal mark, or a string; ' +
      'else save the file without thousands separators.',
  );
}

function inferredNumbers(column: CsvColumn, own: DecimalMark | undefined, format: CsvFormat): Values | undefined {
  if (own) return exactNumbers(column.cells, own);
  const written = MARKS.find((mark) => uses(column, mark));
  if (written) return column.list ? undefined : ambiguousNumbers(column, written, format);
  // Digits in groups, with no fraction anywhere, may be a telephone number or a list.
  return column.cells.some((cell) => /\d[\s'’]\d/.test(cell)) ? undefined : exactNumbers(column.cells, '.');
}

/** In a text column a link understands only plain numbers, so a record with `52,5` or `(33.8)` would silently match nothing. */
function refuseFormattedNumbers({ name, cells }: CsvColumn, format: CsvFormat): void {
  const isMissed = (cell: string): boolean =>
    toNumber(cell) === undefined && MARKS.some((mark) => plainNumber(bareFigure(cell), mark) !== undefined);
  const all = [...cells];
  const row = all.findIndex(isMissed);
  if (row === -1) return;
  const problem = `a link reads column ${quoted(name)} as numbers, and would miss ${quoted(all[row])}`;
  format.fail(row, `${problem}. Write plain numbers with decimal points, or declare it a number under \`types\`.`);
}

/** The values of each column: as declared, else numbers if every cell is one, else text. */
export function columnValues(written: readonly CsvColumn[], delimiter: string, fail: CsvFormat['fail']): Values[] {
  const columns = written.map((each) =>
    each.type === 'number' ? { ...each, cells: Array.from(each.cells, bareFigure) } : each,
  );
  const own = columns.map(ownMark);
  // 1,2 is a list of ids, not a number, if the delimiter is a comma or another column has decimal points.
  const isList = ({ type, numeric, cells }: CsvColumn): boolean =>
    !type && !numeric && (delimiter === ',' || (own.includes('.') && cells.every((cell) => ONE_OR_TWO_IDS.test(cell))));
  const lists = columns.map((column, index) => own[index] === ',' && isList(column));
  const marks = new Set(own.flatMap((mark, index) => (mark && !lists[index] ? [mark] : [])));
  const format = { delimiter, marks, fail };
  return columns.map((column, index) => {
    if (column.type === 'string' || lists[index]) return asText(column);
    if (column.type === 'boolean') return Array.from(column.cells, (cell) => convertTo(cell, 'boolean'));
    if (column.type === 'number') return declaredNumbers(column, own[index], format);
    const numbers = inferredNumbers(column, own[index], format);
    if (!numbers && column.numeric) refuseFormattedNumbers(column, format);
    return numbers ?? asText(column);
  });
}
