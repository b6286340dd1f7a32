import { fileError } from '../../../text/file-error.js';

/** A row of the file that has something in it. */
export interface Line {
  /** Where it starts, from 1. */
  readonly number: number;
  readonly cells: readonly string[];
  readonly afterBlank: boolean;
  /** Whether a cell opens a quote and does not close it. */
  readonly openQuote: boolean;
}

/** One cell, quoted or bare, and what ends it. */
function cellPattern(delimiter: string): RegExp {
  const end = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, '0')}\\n`;
  const padding = `[^\\S${end}]*`;
  return new RegExp(`(?:${padding}"([^"]*(?:""[^"]*)*)"${padding}|([^${end}]*))([${end}]|$)`, 'y');
}

/** RFC 4180, except that spaces around a cell are dropped, and a quote that does not enclose one is text: 5" nails. */
export function* linesOf(text: string, delimiter: string): Generator<Line> {
  const pattern = cellPattern(delimiter);
  let nextNumber = 1;
  let afterBlank = false;
  while (pattern.lastIndex < text.length) {
    const number = nextNumber++;
    const cells: string[] = [];
    let openQuote = false;
    for (let more = true; more; ) {
      const [, quoted, bare = '', end] = pattern.exec(text) as RegExpExecArray;
      const cell = quoted?.replaceAll('""', '"') ?? bare.trim();
      if (quoted === undefined) openQuote ||= cell[0] === '"' && cell.split('"').length % 2 === 0;
      else if (cell.includes('\n')) nextNumber += cell.split('\n').length - 1;
      cells.push(cell);
      more = end === delimiter;
    }
    const blank = cells.every((cell) => cell.trim() === '');
    if (!blank) yield { number, cells, afterBlank, openQuote };
    afterBlank = blank;
  }
}

/** The rows that start below line `after`. An open quote is refused, as it would swallow the rows that follow. */
export function* split(text: string, delimiter: string, path: string, after = 0): Generator<Line> {
  for (const line of linesOf(text, delimiter)) {
    if (line.openQuote) {
      const problem = 'a quote is not closed where its cell ends. Close it, and double any quote inside the cell.';
      throw fileError(path, line.number, problem);
    }
    if (line.number > after) yield line;
  }
}
