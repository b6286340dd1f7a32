import { isObject, type Row } from '../../model/field.js';
import { applyTypes } from '../../query/apply-types.js';
import { fileError } from '../../text/file-error.js';
import { parseJson } from '../../text/parse-json.js';
import type { FileRecords, ReadOptions } from './read-records.js';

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
export function jsonRecords(text: string, path: string, namedLines: boolean, options: ReadOptions): FileRecords {
  const lines = namedLines ? !/^\s*\[/.test(text) : OBJECT_ON_EACH_LINE.test(text);
  const rows = (lines ? fromLines : fromArray)(text, path).map((row) => applyTypes(row, options.types));
  const columns = new Set(rows.length === 0 ? options.previous : []);
  for (const row of rows) for (const name of Object.keys(row)) columns.add(name);
  return { rows, columns: [...columns] };
}
