import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { fileError, lineAt } from './file-error.js';

// UTF-32LE comes first because its mark starts like that of UTF-16LE.
const WIDE_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;
const ARCHIVE_MARK = /^(504b0304|d0cf11e0|1f8b08)/;
const UTF8_MARK = 'efbbbf';

// These match the bytes decoded as Latin-1, in which each byte is one character.
const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const WESTERN_UTF8 = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]/;
const NOT_IN_1252 = /[\x81\x8d\x8f\x90\x9d]/;
const WORD_OF_OTHER_SCRIPT = /[\x80-\xff]{4,}|(?:[\x81-\x9f][\x40-\xfc]){3,}/g;

/** Without a mark, UTF-16 shows by the zero byte on one side of each ASCII character. */
function unmarkedUtf16(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const sample = bytes.subarray(0, 4096);
  const zeros = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) <= Math.max(1, sample.length / 20)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Any bytes can be read as Windows-1252, so look for signs that these were meant otherwise. */
function assertWindows1252(bytes: Buffer, marked: boolean, path: string): void {
  const raw = bytes.toString('latin1');
  let sequences = 0;
  let strays = 0;
  let firstStray: number | undefined;
  for (const match of raw.matchAll(UTF8_OR_STRAY)) {
    if (match[0].length > 1) {
      sequences++;
    } else {
      strays++;
      firstStray ??= match.index;
    }
  }
  const inWords = (raw.match(WORD_OF_OTHER_SCRIPT) ?? []).join('').length;
  const mixed = marked || sequences >= strays || WESTERN_UTF8.test(raw);
  if (!mixed && !NOT_IN_1252.test(raw) && inWords * 3 < strays) return;
  const problem = mixed ? 'a character is cut short, or is not in UTF-8' : 'the text is neither UTF-8 nor Windows-1252';
  throw fileError(path, lineAt(raw, firstStray ?? 0), `${problem}. Save the file as UTF-8.`);
}

/** The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte-order mark. */
export async function decodeText(bytes: Buffer, path: string): Promise<string> {
  const start = bytes.toString('hex', 0, 4);
  if (ARCHIVE_MARK.test(start)) {
    throw fileError(path, undefined, 'this is a workbook or an archive, not text. Unpack it, or export it as CSV.');
  }
  const wide = WIDE_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? unmarkedUtf16(bytes);
  if (!wide && isUtf8(bytes)) return bytes.toString('utf8').replace(/^\ufeff+/, '');
  if (!wide) assertWindows1252(bytes, start.startsWith(UTF8_MARK), path);

  // Node 20's own decoder takes Windows-1252 for Latin-1, which loses € and curly quotes.
  const { default: iconv } = await import('iconv-lite');
  const text = iconv.decode(bytes, wide ?? 'windows-1252');
  if (wide && bytes.length % 2 !== 0) {
    throw fileError(path, lineAt(text, text.length), 'the file ends in the middle of a character.');
  }
  return text;
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file.',
  ENOTDIR: 'there is no such file.',
  EACCES: 'this process has no permission to read the file.',
};

/** A file's text, with every kind of line end as `\n`. */
export async function readText(path: string, maxBytes = Number.POSITIVE_INFINITY): Promise<string> {
  const unreadable = (error: NodeJS.ErrnoException): never => {
    throw fileError(path, undefined, REASONS[error.code ?? ''] ?? `the file cannot be read (${error.code}).`, error);
  };
  const stats = await stat(path).catch(unreadable);
  if (!stats.isFile()) throw fileError(path, undefined, 'this is a folder or a device, not a file.');
  if (stats.size > maxBytes) {
    const problem = `the file has ${stats.size} bytes, and limits.fileBytes allows ${maxBytes}.`;
    throw fileError(path, undefined, `${problem} Raise the limit, or move the records to a table.`);
  }
  const text = await decodeText(await readFile(path).catch(unreadable), path);
  return text.replace(/\r\n?/g, '\n');
}
