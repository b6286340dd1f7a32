import { lstat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readEnvFile } from '../../config/env-file.js';
import { flow } from './yaml-text.js';

/** Where the database's URL is to be kept. */
interface Placement {
  /** For the configuration. */
  readonly line: string;
  /** Writes `.env` if that is called for, and says what the user has to know or do. */
  save(): Promise<string | undefined>;
}

const VARIABLES = ['DATABASE_URL', 'ATTACHE_DATABASE_URL'] as const;

function holdsSecret(url: string): boolean {
  if (url.startsWith('sqlite:')) return false;
  const parameters = [...new URLSearchParams(url.split('?').slice(1).join('?'))];
  // MySQL's `ssl` may be JSON, with a private key in it.
  const isSecret = ([name, value]: [string, string]): boolean =>
    /pass|pwd|secret|token|api_?key/i.test(name) || value.startsWith('{');
  return /^\w+:\/\/[^/]*:[^/]+@/.test(url) || parameters.some(isSecret);
}

/** In single quotes where it can be, which shells and other readers of `.env` also take literally. */
function envValue(url: string): string {
  if (/^[\w:/@.%=?+-]*$/.test(url)) return url;
  return url.includes("'") ? `"${url.replace(/["\\]/g, '\\$&')}"` : `'${url}'`;
}

export async function placeUrl(url: string, folder: string): Promise<Placement> {
  if (!holdsSecret(url)) return { line: `database: ${flow(url)}`, save: async () => undefined };
  const path = join(folder, '.env');
  const saved = await readEnvFile(folder);
  // A variable that already names another database would lead `serve` there.
  const isUsable = (name: string): boolean => [saved[name], process.env[name]].every((value) => (value ?? url) === url);
  const name = VARIABLES.find(isUsable) ?? VARIABLES[1];

  async function save(): Promise<string> {
    const why = 'The URL holds a password, so the configuration reads it from';
    if (!isUsable(name)) return `${why} ${name}, which now names another database. Set it to this one.`;
    if (saved[name] === url) return `${why} ${name}, which .env already sets.`;
    if (await lstat(path).catch(() => undefined)) {
      return `${why} ${name}. Your .env is untouched: add this line to it.\n  ${name}=<the URL that you gave>`;
    }
    await writeFile(path, `${name}=${envValue(url)}\n`, { flag: 'wx', mode: 0o600 });
    return `${why} ${name} in a new .env. Keep that file out of version control.`;
  }
  return { line: `database: \${${name}}`, save };
}
