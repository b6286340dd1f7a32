import { extname } from 'node:path';
import type { TypeOverrides } from '../../config/settings.js';
import { quoted } from '../../model/errors.js';
import { isObject, type Row } from '../../model/record.js';
import { applyTypes } from '../../query/apply-types.js';
import { fileError } from '../../text/file-error.js';
import { parseJson } from '../../text/parse-json.js';
import { readText } from '../../text/read-text.js';
import { csvRecords } from './csv/records.js';

export interface ReadOptions {
  readonly maxBytes: number;
  readonly types: TypeOverrides;
  /** The fields that the configuration names. A header that differs only in case or spacing takes their spelling. */
  readonly names: readonly string[];
  /** The columns of the last good load, if this is a reload. */
  readonly previous?: readonly string[];
  /** Columns of id lists, in which nothing is a fraction. */
  readonly lists?: readonly string[];
  /** Columns that a link reads as numbers, in which nothing is a list. */
  readonly numbers?: readonly string[];
}

export interface FileRecords {
  readonly rows: Row[];
  readonly columns: string[];
}

const JSON_LINES = ['.jsonl', '.ndjson'];
const DELIMITED = ['.csv', '.tsv'];

// In a single JSON value, two objects never follow each other without a comma.
const OBJECT_ON_EACH_LINE = /^\s*\{.*\}[ \t]*\n\s*\{/;

function fromArray(text: string, path: string): Row[] {
  const value = parseJson(text, path);
  if (!Array.isArray(value)) throw fileError(path, 1, 'expected an array of records, as in [{ "id": 1 }].');
  const odd = value.findIndex((item) => !isObject(item));
  if (odd !== -1) throw fileError(path, undefined, `item ${odd + 1} of the array is not an object.`);
  return value;
}

function fromLines(text: string, path: string): Row[] {
  return text.split('\n').flatMap((line, index) => {
    if (line.trim() === '') return [];
    const value = parseJson(line, path, index + 1);
    if (!isObject(value)) throw fileError(path, index + 1, 'expected one JSON object on each line.');
    return [value];
  });
}

/** The content decides between an array and JSON Lines, as each is often saved under the other's extension. */
function jsonRecords(text: string, path: string, namedLines: boolean, options: ReadOptions): FileRecords {
  const lines = namedLines ? !/^\s*\[/.test(text) : OBJECT_ON_EACH_LINE.test(text);
  const rows = (lines ? fromLines : fromArray)(text, path).map((row) => applyTypes(row, options.types));
  const columns = new Set(rows.length === 0 ? options.previous : []);
  for (const row of rows) for (const name of Object.keys(row)) columns.add(name);
  return { rows, columns: [...columns] };
}

/** The records of a CSV, TSV, JSON or JSON Lines file. */
export async function readRecords(path: string, options: ReadOptions): Promise<FileRecords> {
  const text = await readText(path, options.maxBytes);
  const extension = extname(path).toLowerCase();
  const lines = JSON_LINES.includes(extension);
  // An empty JSON Lines file is valid, but on a reload it more likely means that a write has only begun.
  if (!/\S/.test(text) && (!lines || options.previous?.length)) throw fileError(path, undefined, 'the file is empty.');

  if (lines || extension === '.json' || (!DELIMITED.includes(extension) && /^\s*[[{]/.test(text))) {
    return jsonRecords(text, path, lines, options);
  }
  return csvRecords(text, path, extension === '.tsv' ? '\t' : ',', options);
}

const LOCAL_DATES = [
  /^\d\d?\/\d\d?\/\d\d/, // 31/12/24
  /^\d\d?[.-]\d\d?[.-]\d{4}\b/, // 31.12.2024
  /^\d{4}[./]\d\d?[./]\d\d?\b/, // 2024/12/31
  /^\d\d?\.?[ -]\p{L}{3,}\.?[ -]\d\d/u, // 31 Dec 2024
  /^\p{L}{3,}\.? \d\d?, \d{4}\b/u, // Dec 31, 2024
];

/** A date that is not in ISO form is compared as text, by which 2019-06-01 lies between 01/01/2024 and 31/12/2024. */
export function refuseLocalDates(rows: readonly Row[], names: readonly string[], path: string): void {
  const isLocalDate = (value: unknown): boolean =>
    typeof value === 'string' && LOCAL_DATES.some((form) => form.test(value));
  for (const name of new Set(names)) {
    const row = rows.find((each) => isLocalDate(each[name]));
    if (!row) continue;
    const problem = `${quoted(name)} has ${quoted(row[name])}, which a link cannot put in order.`;
    throw fileError(path, undefined, `${problem} Write dates as 2024-12-31.`);
  }
}
