import { finished } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { type CsvError, type Options, parse } from 'csv-parse';
import { fileError } from '../../../text/file-error.js';

/** A row of the file that has something in it. */
export interface Line {
  /** Where it starts, from 1. */
  readonly number: number;
  readonly cells: readonly string[];
  readonly afterBlank: boolean;
}

const CHUNK_BYTES = 64 * 1024;

interface Attempt {
  readonly lines: Line[];
  readonly fault?: { readonly code: string; readonly line: number };
}

async function attempt(text: string, options: Options): Promise<Attempt> {
  const lines: Line[] = [];
  let number = 1;
  let afterBlank = false;
  const parser = parse({ record_delimiter: '\n', relax_column_count: true, trim: true, ...options });
  parser.on('data', (cells: string[]) => {
    const blank = cells.every((cell) => cell.trim() === '');
    if (!blank) lines.push({ number, cells, afterBlank });
    afterBlank = blank;
    number++;
    for (const cell of cells) if (cell.includes('\n')) number += cell.split('\n').length - 1;
  });
  const outcome = finished(parser).catch((error: CsvError) => error);
  const bytes = Buffer.from(text);
  for (let start = 0; start < bytes.length && !parser.destroyed; start += CHUNK_BYTES) {
    // Requests are served between chunks, so that reloading a large file stalls none for long.
    await setImmediate();
    parser.write(bytes.subarray(start, start + CHUNK_BYTES));
  }
  parser.end();
  const error = await outcome;
  return error ? { lines, fault: { code: error.code, line: number } } : { lines };
}

/** The rows as far as they can be read with this delimiter. */
export async function trySplit(text: string, delimiter: string): Promise<Line[]> {
  return (await attempt(text, { delimiter, relax_quotes: true })).lines;
}

export async function split(text: string, delimiter: string, path: string): Promise<Line[]> {
  const strict = await attempt(text, { delimiter });
  if (!strict.fault) return strict.lines;
  // A quote inside a cell, as in 5" nails, is text. But one left open must not swallow the rows below it.
  const { lines, fault } = await attempt(text, { delimiter, relax_quotes: true });
  const runaway = lines.find(({ cells }) => cells.some((cell) => cell.startsWith('"') && cell.includes('\n')));
  if (!fault && !runaway) return lines;
  const problem = 'a quote is not closed where its cell ends. Close it, and double any quote inside the cell.';
  throw fileError(path, runaway?.number ?? fault?.line, problem);
}
