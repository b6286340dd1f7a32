import type { Row } from '../../../model/field.js';
import { quoted } from '../../../model/suggest.js';
import { fileError } from '../../../text/file-error.js';
import type { ReadOptions, Records } from '../read-records.js';
import { columnNames } from './column-names.js';
import { type Column, columnValues } from './column-values.js';
import { detectDelimiter } from './delimiter.js';
import { findHeader } from './find-header.js';
import { readBody } from './read-body.js';
import { type Line, split } from './split.js';
import { refuseUnitsAndTotals } from './units-and-totals.js';

const DECLARED_DELIMITER = /^"?sep=(.)"?[^\w\n]*$/im;
const INDEX_COLUMN = 'column_1';

interface Table {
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

function findTable(text: string, path: string, usual: string, known: readonly string[]): Table {
  const first = /^.*/.exec(text)?.[0] ?? '';
  const declared = DECLARED_DELIMITER.exec(first)?.[1];
  const rest = declared ? text.slice(first.length) : text;
  const tableBy = (delimiter: string): Table => {
    const header = findHeader(split(rest, delimiter, path), known);
    if (!header) throw fileError(path, undefined, 'the file has no header.');
    return { delimiter, header, lines: () => split(rest, delimiter, path, header.number) };
  };
  const table = tableBy(declared ?? detectDelimiter(rest, usual));
  // Under a single known name, what looked like a delimiter is part of the values.
  const [name = '', ...others] = table.header.cells;
  return !declared && table.delimiter !== usual && others.length === 0 && known.includes(name) ? tableBy(usual) : table;
}

/** A file that was cut short or replaced by something else can still parse. Its columns give it away. */
function checkAgainstLastLoad(columns: readonly string[], header: Line, path: string, options: ReadOptions): void {
  const { previous = [], names } = options;
  const lost = previous.filter((name) => !columns.includes(name));
  const missed = lost.length === previous.length ? lost : lost.filter((name) => names.includes(name));
  if (missed.length > 0) throw fileError(path, header.number, `the header no longer has ${quoted(missed[0])}.`);
}

async function readColumns(text: string, path: string, usual: string, options: ReadOptions): Promise<Columns> {
  const { types, lists = [], numbers = [], previous } = options;
  const known = [...options.names, ...Object.keys(types), ...lists, ...(previous ?? [])];
  const { delimiter, header, lines } = findTable(text, path, usual, known);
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

  const columns = body.columns.flatMap((cells, index): Column | [] => {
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

function toRecords({ names, values, count }: Columns): Records {
  // Copies of one object share its shape, and in them a column named __proto__ is an ordinary field.
  const blank: Row = Object.fromEntries(names.map((name) => [name, null]));
  const rows = Array.from({ length: count }, (_, index) => {
    const row = { ...blank };
    for (let column = 0; column < names.length; column++) row[names[column] as string] = values[column]?.[index];
    return row;
  });
  return { columns: names, rows };
}

/** `usual` is the delimiter that the file's extension suggests. */
export function csvRecords(text: string, path: string, usual: string, options: ReadOptions): Promise<Records> {
  // In two steps, so that the text and the cells can be freed while the rows are made.
  return readColumns(text, path, usual, options).then(toRecords);
}
