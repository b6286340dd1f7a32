import { parseExactJson } from '../query/json.js';
import { fileError, lineAt } from './file-error.js';

/** Where JSON.parse gives up on the text: its length if it is valid so far, undefined if the error does not say. */
function reportedOffset(text: string): number | undefined {
  try {
    JSON.parse(text);
    return text.length;
  } catch (error) {
    const { message } = error as Error;
    if (message.startsWith('Unexpected end')) return text.length;
    const position = / JSON at position (\d+)(?: \(.*\))?$/.exec(message)?.[1];
    return position === undefined ? undefined : Number(position);
  }
}

/** JSON.parse gives no position for an unexpected token, so bisect for the shortest prefix that has that error. */
function faultOffset(text: string): number {
  const reported = reportedOffset(text);
  if (reported !== undefined) return reported;
  let [valid, faulty] = [0, text.length];
  while (faulty - valid > 1) {
    const middle = (valid + faulty) >>> 1;
    if (reportedOffset(text.slice(0, middle)) === undefined) faulty = middle;
    else valid = middle;
  }
  return valid;
}

function describeFault(text: string, offset: number): string {
  const found = text[offset];
  if (found === undefined) return 'it ends before the last value is complete';
  if (found === '/' || found === '#') return 'comments are not allowed';
  if (/[\]}]/.test(found) && text.slice(0, offset).trimEnd().endsWith(','))
    return 'remove the comma after the last item';
  return `unexpected ${JSON.stringify(found)} in column ${offset - text.lastIndexOf('\n', offset - 1)}`;
}

/** Exact JSON. A fault names its line, but unlike JSON.parse quotes none of the text, which may hold secrets. */
export function parseJson(text: string, path: string, firstLine = 1): unknown {
  try {
    return parseExactJson(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const offset = faultOffset(text);
    throw fileError(path, firstLine - 1 + lineAt(text, offset), `not valid JSON: ${describeFault(text, offset)}.`);
  }
}
