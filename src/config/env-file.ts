import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError, lineAt } from '../text/file-error.js';
import { readText } from '../text/read-text.js';

const SKIPPED = /(?:\s+|#.*)*/y;
const NAME = /(?:export[ \t]+)?([A-Za-z_][\w.-]*)[^\S\n]*=/y;
const QUOTED = /[^\S\n]*(?:"((?:[^"\\]|\\[\s\S])*)"|'([^']*)'|`([^`]*)`)[^\S\n]*(?:#.*)?(?:\n|$)/y;
const BARE = /(?![^\S\n]*["'`])[^\n]*/y;

/** Node's own parser passes over a line that it cannot read, and differs between versions. */
function parseEnv(text: string, path: string): Record<string, string> {
  const variables = new Map<string, string>();
  let offset = 0;
  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match) offset = pattern.lastIndex;
    return match;
  }

  for (take(SKIPPED); offset < text.length; take(SKIPPED)) {
    const name = take(NAME)?.[1];
    if (!name) throw fileError(path, lineAt(text, offset), 'expected NAME=value, or a comment that starts with #.');
    const [, double, single, backtick] = take(QUOTED) ?? [];
    const unescaped = double?.replace(/\\([n"\\])/g, (_, escaped) => (escaped === 'n' ? '\n' : escaped));
    const value = unescaped ?? single ?? backtick ?? take(BARE)?.[0].replace(/\s#.*/, '').trim();
    if (value === undefined) {
      throw fileError(
        path,
        lineAt(text, offset),
        `the value of ${name} starts with a quote but does not end with one.`,
      );
    }
    variables.set(name, value);
  }
  return Object.fromEntries(variables);
}

/** The variables in the folder's `.env`, if it has one. */
export async function readEnvFile(folder: string): Promise<Record<string, string>> {
  const path = join(folder, '.env');
  // Python projects often have a folder of this name.
  const stats = await stat(path).catch(() => undefined);
  return stats?.isFile() ? parseEnv(await readText(path), path) : {};
}
