import { readFile, stat } from 'node:fs/promises';
import { decodeText } from './decode.js';
import { fileError } from './file-error.js';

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
