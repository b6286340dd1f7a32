import type { Row } from '../../../model/field.js';
import { quoted } from '../../../model/suggest.js';
import { fileError } from '../../../text/file-error.js';
import type { ReadOptions, Records } from '../read-records.js';
import { checkRows } from './check-rows.js';
import { columnNames } from './column-names.js';
import { type Column, columnValues } from './column-values.js';
import { detectDelimiter } from './delimiter.js';
import { findHeader } from './find-header.js';
import { type Line, split } from './split.js';

const DECLARED_DELIMITER = /^"?sep=(.)"?[^\w\n]*$/im;
const INDEX_COLUMN = 'column_1';

interface Table {
  readonly delimiter: string;
  readonly header: Line;
  readonly body: readonly Line[];
}

async function readTable(text: string, path: string, usual: string, known: readonly string[]): Promise<Table> {
  const first = /^.*/.exec(text)?.[0] ?? '';
  const declared = DECLARED_DELIMITER.exec(first)?.[1];
  const rest = declared ? text.slice(first.length) : text;
  const tableBy = async (delimiter: string): Promise<Table> => {
    const lines = await split(rest, delimiter, path);
    if (lines.length === 0) throw fileError(path, undefined, 'the file has no header.');
    const start = findHeader(lines, known);
    return { delimiter, header: lines[start] as Line, body: lines.slice(start + 1) };
  };
  const table = await tableBy(declared ?? detectDelimiter(rest, usual));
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

function toRows(columns: readonly string[], values: readonly (readonly unknown[])[], count: number): Row[] {
  // Copies of one object share its shape, and in them a column named __proto__ is an ordinary field.
  const blank: Row = Object.fromEntries(columns.map((name) => [name, null]));
  return Array.from({ length: count }, (_, index) => {
    const row = { ...blank };
    for (let column = 0; column < columns.length; column++) row[columns[column] as string] = values[column]?.[index];
    return row;
  });
}

/** `usual` is the delimiter that the file's extension suggests. */
export async function csvRecords(text: string, path: string, usual: string, options: ReadOptions): Promise<Records> {
  const { types, lists = [], previous } = options;
  const known = [...options.names, ...Object.keys(types), ...lists, ...(previous ?? [])];
  const { delimiter, header, body } = await readTable(text, path, usual, known);
  if (previous && body.length === 0 && !text.endsWith('\n')) {
    throw fileError(path, header.number, 'the file ends within its header.');
  }

  const names = columnNames(header, known, path);
  if (names[0] === '' && !names.includes(INDEX_COLUMN) && body.some(({ cells }) => cells[0])) names[0] = INDEX_COLUMN;
  const columns = names.filter((name) => name !== '');
  checkAgainstLastLoad(columns, header, path, options);
  checkRows(header, names, body, path);

  const toColumn = (name: string): Column => {
    const index = names.indexOf(name);
    const type = Object.hasOwn(types, name) ? types[name] : undefined;
    return { name, type, list: lists.includes(name), cells: body.map(({ cells }) => cells[index] ?? '') };
  };
  const values = columnValues(columns.map(toColumn), delimiter, (row, problem) => {
    throw fileError(path, body[row]?.number, problem);
  });
  return { columns, rows: toRows(columns, values, body.length) };
}
