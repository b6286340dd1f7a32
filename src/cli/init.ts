import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { configsIn, loadSettings } from '../config/load.js';
import type { DatabaseSettings } from '../config/settings.js';
import { silentLogger } from '../model/logger.js';
import { openDatabase } from '../sources/sql/sql-database.js';
import { introspect } from './init/introspect.js';
import { placeUrl } from './init/place-url.js';
import { proposeConfig } from './init/propose.js';
import { render } from './init/render.js';
import { nextSteps, omissions, summary } from './init/summary.js';

const FILE = 'attache.config.yaml';
const USAGE = 'init needs --database URL: postgres://user@host/name, mysql://user@host/name or sqlite:./app.db';

/** A second configuration in the folder would stop `serve` from choosing either. */
async function requireNoConfiguration(folder: string): Promise<void> {
  const [existing] = await configsIn(folder);
  if (existing)
    throw new Error(`${existing} already exists, and init overwrites nothing. Move it, or use another folder.`);
}

export async function run(args: string[]): Promise<void> {
  const { database: url } = parseArgs({ args, options: { database: { type: 'string' } } }).values;
  if (!url) throw new Error(USAGE);
  const folder = process.cwd();
  await requireNoConfiguration(folder);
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
  const paragraphs = [summary(config, FILE), await placement.save(), nextSteps(config)];
  console.log(paragraphs.filter(Boolean).join('\n\n'));
}
