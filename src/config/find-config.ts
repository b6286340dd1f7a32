import { readdir } from 'node:fs/promises';
import { fileError } from '../text/file-error.js';

const NAME = /^attache\.config\.(ya?ml|json|ts|js|mjs)$/i;

export async function configsIn(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => NAME.test(name)).sort();
}

/** The name of the folder's one configuration file. */
export async function findConfig(folder: string): Promise<string> {
  const [only, ...others] = await configsIn(folder);
  if (only && others.length === 0) return only;
  const problem = only
    ? `there are several configurations: ${[only, ...others].join(', ')}. Keep one, or name one with --config.`
    : 'there is no attache.config.yaml (or .yml, .json, .ts, .js, .mjs) here. ' +
      'Write one with `attache init --database URL`, or name one with --config.';
  throw fileError(folder, undefined, problem);
}
