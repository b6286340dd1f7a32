import { readdir } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fileError } from '../text/file-error.js';
import { parseJson } from '../text/parse-json.js';
import { readText } from '../text/read-text.js';
import { crossChecks, structureMistakes } from './cross-checks.js';
import { readEnvFile } from './env-file.js';
import { type Environment, expandVariables } from './expand.js';
import { keyOf, mistakesError, schemaMistakes, wording } from './mistakes.js';
import { configSchema } from './schema.js';
import { type Settings, toSettings } from './settings.js';

/** Variables are expanded only if there is an `environment`. */
function validate(written: unknown, folder: string, environment?: Environment): Settings {
  const { value, mistakes } = environment ? expandVariables(written, environment) : { value: written, mistakes: [] };
  const unexpanded = new Set(mistakes.map(({ path }) => keyOf(path)));
  const { data, error } = configSchema.safeParse(value, { error: wording });
  const others = [...structureMistakes(value), ...schemaMistakes(error?.issues ?? [], written), ...crossChecks(value)];
  const all = [...mistakes, ...others.filter(({ path }) => !unexpanded.has(keyOf(path)))];
  if (!data || all.length > 0) throw mistakesError(all);
  return toSettings(data, folder);
}

async function loadFile(path: string): Promise<Settings> {
  const extension = extname(path).toLowerCase();
  const folder = dirname(path);
  const text = await readText(path);
  if (text.trim() === '') throw fileError(path, undefined, 'the file is empty. It needs at least `resources`.');
  const variables = await readEnvFile(folder);

  if (/^\.[cm]?[jt]s$/.test(extension)) {
    for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
    const { importCode } = await import('./import-code.js');
    return validate(await importCode(text, path), folder);
  }
  if (!/^\.(json|ya?ml)$/.test(extension)) {
    throw fileError(path, undefined, 'expected a name that ends in .yaml, .yml, .json, .ts, .js or .mjs.');
  }
  const parse = extension === '.json' ? parseJson : (await import('./parse-yaml.js')).parseYaml;
  return validate(parse(text, path), folder, { ...variables, ...process.env });
}

/** Validates a configuration: an object, the file at a path, or by default the working folder's own. */
export async function loadSettings(config?: string | object): Promise<Settings> {
  if (config === undefined) return loadFile(resolve(await findConfig(process.cwd())));
  if (config instanceof URL) return loadFile(fileURLToPath(config));
  return typeof config === 'string' ? loadFile(resolve(config)) : validate(config, process.cwd());
}

const CONFIG_NAME = /^attache\.config\.(ya?ml|json|ts|js|mjs)$/i;

export async function configsIn(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => CONFIG_NAME.test(name)).sort();
}

/** The name of the folder's one configuration file. */
async function findConfig(folder: string): Promise<string> {
  const [only, ...others] = await configsIn(folder);
  if (only && others.length === 0) return only;
  const problem = only
    ? `there are several configurations: ${[only, ...others].join(', ')}. Keep one, or name one with --config.`
    : 'there is no attache.config.yaml (or .yml, .json, .ts, .js, .mjs) here. ' +
      'Write one with `attache init --database URL`, or name one with --config.';
  throw fileError(folder, undefined, problem);
}
