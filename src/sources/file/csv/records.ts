import { quoted } from '../../../model/errors.js';
import type { Row } from '../../../model/record.js';
import { fileError } from '../../../text/file-error.js';
import type { FileRecords, ReadOptions } from '../read-records.js';
import { readBody, refuseUnitsAndTotals } from './body.js';
import { type CsvColumn, columnValues } from './column-values.js';
import { detectDelimiter } from './delimiter.js';
import { columnNames, findHeader } from './header.js';
import { type Line, split } from './split.js';

const DECLARED_DELIMITER = /^"?sep=(.)"?[^\w\n]*$/im;
const INDEX_COLUMN = 'column_1';

interface CsvLayout {
  readonly delimiter: string;
  readonly header: Line;
  /** The rows below the header, split as they are asked for. */
  lines(): Generator<Line>;
}

interface Columns {
  readonly names: string[];
  readonly values: readonly (readonly unknown[])[];
  readonly count: number;
}

function findLayout(text: string, path: string, fallback: string, known: readonly string[]): CsvLayout {
  const first = /^.*/.exec(text)?.[0] ?? '';
  const declared = DECLARED_DELIMITER.exec(first)?.[1];
  const rest = declared ? text.slice(first.length) : text;
  const layoutWith = (delimiter: string): CsvLayout => {
    const header = findHeader(split(rest, delimiter, path), known);
    if (!header) throw fileError(path, undefined, 'the file has no header.');
    return { delimiter, header, lines: () => split(rest, delimiter, path, header.number) };
  };
  const layout = layoutWith(declared ?? detectDelimiter(rest, fallback));
  // If the header is one known name, the file has one column, and what looked like a delimiter is part of its values.
  const [name = '', ...others] = layout.header.cells;
  const isOneColumn = others.length === 0 && known.includes(name);
  return !declared && isOneColumn && layout.delimiter !== fallback ? layoutWith(fallback) : layout;
}

/** A file that was cut short or replaced by something else can still parse. Its columns give it away. */
function checkAgainstLastLoad(columns: readonly string[], header: Line, path: string, options: ReadOptions): void {
  const { previous = [], names } = options;
  const lost = previous.filter((name) => !columns.includes(name));
  const missed = lost.length === previous.length ? lost : lost.filter((name) => names.includes(name));
  if (missed.length > 0) throw fileError(path, header.number, `the header no longer has ${quoted(missed[0])}.`);
}

async function readColumns(text: string, path: string, fallback: string, options: ReadOptions): Promise<Columns> {
  const { types, lists = [], numbers = [], previous } = options;
  const known = [...options.names, ...Object.keys(types), ...lists, ...(previous ?? [])];
  const { delimiter, header, lines } = findLayout(text, path, fallback, known);
  if (previous && !text.endsWith('\n') && lines().next().done) {
    throw fileError(path, header.number, 'the file ends within its header.');
  }

  const names = columnNames(header, known, path);
  const mayHaveIndex = names[0] === '' && !names.includes(INDEX_COLUMN);
  if (mayHaveIndex) names[0] = INDEX_COLUMN;
  checkAgainstLastLoad(names, header, path, options);

  const body = await readBody(lines(), header, names, path);
  refuseUnitsAndTotals(body, path);
  if (mayHaveIndex && !body.columns[0]?.some(Boolean)) names[0] = '';

  const columns = body.columns.flatMap((cells, index): CsvColumn | [] => {
    const name = names[index];
    if (!name) return [];
    const type = Object.hasOwn(types, name) ? types[name] : undefined;
    return { name, cells, type, list: lists.includes(name), numeric: numbers.includes(name) };
  });
  const values = columnValues(columns, delimiter, (row, problem) => {
    throw fileError(path, body.lineNumbers[row], problem);
  });
  return { names: columns.map(({ name }) => name), values, count: body.lineNumbers.length };
}

function toRecords({ names, values, count }: Columns): FileRecords {
  // Copies of one object share its shape, and in them a column named __proto__ is an ordinary field.
  const blank: Row = Object.fromEntries(names.map((name) => [name, null]));
  const rows = Array.from({ length: count }, (_, index) => {
    const row = { ...blank };
    for (let column = 0; column < names.length; column++) row[names[column] as string] = values[column]?.[index];
    return row;
  });
  return { columns: names, rows };
}

/** `fallback` is the delimiter to use if none is detected: the one that the file's extension suggests. */
export function csvRecords(text: string, path: string, fallback: string, options: ReadOptions): Promise<FileRecords> {
  // In two steps, so that the text and the cells can be freed while the rows are made.
  return readColumns(text, path, fallback, options).then(toRecords);
}
