import { AttacheError } from '../model/errors.js';

/** A fault in a file, at a line where one can be named. */
export function fileError(path: string, line: number | undefined, problem: string, cause?: unknown): AttacheError {
  const place = line === undefined ? path : `${path}, line ${line}`;
  return new AttacheError('invalid_configuration', `${place}: ${problem}`, cause === undefined ? undefined : { cause });
}

export function lineAt(text: string, offset: number): number {
  const before = text.slice(0, offset);
  const lineEnd = /\r\n?|\n/g;
  let line = 1;
  while (lineEnd.test(before)) line++;
  return line;
}
