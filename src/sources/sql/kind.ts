import { isBlank } from '../../config/values.js';
import { silentLogger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import { type Ping, sourceKind } from '../source-kind.js';
import { openDriver } from './open-driver.js';
import { type DatabaseSettings, keys, options, resolveDatabase, topLevel } from './settings.js';
import { openTables } from './tables.js';

const PRODUCTS = { postgres: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' };

async function ping(settings: DatabaseSettings): Promise<string> {
  const driver = await openDriver(settings, silentLogger);
  await driver.ping().finally(driver.close);
  return PRODUCTS[driver.vendor];
}

export const sql = sourceKind({
  keys,
  options,
  topLevel,
  quotable: ['table', 'sql', 'pool', 'timezone'],
  paths: { database: resolveDatabase },
  *check(resource, config) {
    if (!isBlank(resource.database) || !isBlank(config.database)) return;
    const key = isBlank(resource.table) ? 'sql' : 'table';
    yield { key, problem: 'needs a `database`, at the top level or on this resource.' };
  },
  /** Each database once, under the first key that names it. */
  pings({ database, resources }) {
    const own = Object.entries(resources).map(([name, each]) => [`resources.${name}.database`, each.database] as const);
    const pings = new Map<string, Ping>();
    for (const [key, settings] of [['database', database] as const, ...own]) {
      if (settings) ensure(pings, JSON.stringify(settings), () => ({ key, ping: () => ping(settings) }));
    }
    return pings.values();
  },
  start: openTables,
  open: ({ name }, _context, tables) => tables.sourceOf(name),
});
