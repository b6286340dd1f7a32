import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { configsIn, loadSettings } from '../config/load.js';
import type { DatabaseSettings } from '../config/settings.js';
import { silentLogger } from '../model/logger.js';
import { openDatabase } from '../sources/sql/sql-database.js';
import { introspect } from './init/introspect.js';
import { placeUrl } from './init/place-url.js';
import { type ProposedConfig, proposeConfig } from './init/propose.js';
import { render } from './init/render.js';
import { printable } from './init/yaml-text.js';
import { counted } from './terminal.js';

const FILE = 'attache.config.yaml';
const ORIGIN = 'http://127.0.0.1:3000';
const USAGE = 'init needs --database URL: postgres://user@host/name, mysql://user@host/name or sqlite:./app.db';

/** A line for each table that is not served. */
function omissions({ resources, leftOut }: ProposedConfig): string[] {
  return [
    ...resources.filter(({ served }) => !served).map(({ name, idNote }) => `Commented out ${name}. ${idNote}`),
    ...leftOut.map(({ tableName, reason }) => `Left out ${tableName}: ${reason}.`),
  ].map((line) => `  ${printable(line)}`);
}

function summary(config: ProposedConfig): string {
  const served = config.resources.filter((resource) => resource.served);
  const relations = served.flatMap((resource) => resource.relations);
  const declared = relations.filter(({ guess }) => guess === undefined);
  const suggestions = served.flatMap(({ name, scope, relations }) => [
    ...relations.filter(({ guess }) => guess !== undefined).map((relation) => `${name}.${relation.name}`),
    ...(scope ? [`a scope for ${name}`] : []),
  ]);
  const details = Object.entries({
    'Renamed, to suit a URL': served
      .filter(({ name, tableName }) => name !== tableName)
      .map(({ name, tableName }) => `${tableName} as ${name}`),
    'Kept out, being named like secrets': served.flatMap(({ name, secrets }) =>
      secrets.map((each) => `${name}.${each}`),
    ),
    'Suggested, in comments': suggestions,
  });
  return [
    `Wrote ${FILE}, with ${counted(served.length, 'resource')} and ${counted(declared.length, 'relation')}.`,
    ...details.filter(([, all]) => all.length > 0).map(([label, all]) => `  ${label}: ${printable(shortList(all))}.`),
    ...omissions(config),
  ].join('\n');
}

function shortList(items: readonly string[], most = 12): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}

function nextSteps({ resources }: ProposedConfig): string {
  const served = resources.filter((resource) => resource.served);
  const example = served.flatMap(({ relations }) => relations).find(({ guess }) => guess === undefined);
  const path = example ? `${example.owner.name}?include=${example.name}` : served[0]?.name;
  return [
    'Next:',
    '  attache check    reaches each source, and names missing indexes',
    `  attache serve    then open ${ORIGIN}/docs, or ${ORIGIN}/${path}`,
  ].join('\n');
}

export async function run(args: string[]): Promise<void> {
  const { database: url } = parseArgs({ args, options: { database: { type: 'string' } } }).values;
  if (!url) throw new Error(USAGE);
  const folder = process.cwd();
  // A second configuration in the folder would stop `serve` from choosing either.
  const [existing] = await configsIn(folder);
  if (existing)
    throw new Error(`${existing} already exists, and init overwrites nothing. Move it, or use another folder.`);
  const settings = await loadSettings({ database: url, resources: {} });
  const placement = await placeUrl(url, folder);

  const database = await openDatabase(settings.database as DatabaseSettings, silentLogger);
  const config = proposeConfig(await introspect(database).finally(database.driver.close));
  if (!config.resources.some(({ served }) => served)) {
    const problem =
      'Found no table to serve, so nothing was written. Check the name of the database, and what this user may read.';
    throw new Error([problem, ...omissions(config)].join('\n'));
  }

  await writeFile(join(folder, FILE), render(config, placement.line), { flag: 'wx' });
  const paragraphs = [summary(config), await placement.save(), nextSteps(config)];
  console.log(paragraphs.filter(Boolean).join('\n\n'));
}
