import { extname } from 'node:path';
import type { TypeOverrides } from '../../config/settings.js';
import type { Row } from '../../model/field.js';
import { fileError } from '../../text/file-error.js';
import { readText } from '../../text/read-text.js';
import { csvRecords } from './csv/records.js';
import { jsonRecords } from './json-records.js';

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
