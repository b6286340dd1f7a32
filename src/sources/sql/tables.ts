import type { DatabaseSettings } from '../../config/settings.js';
import { AttacheError, configError, unknownName } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import type { Hooks } from '../source-kind.js';
import { cachedSource } from './cached-source.js';
import type { Driver, Table } from './driver.js';
import type { SqlKindContext } from './kind.js';
import { openDatabase, type SqlDatabase } from './sql-database.js';
import { createSqlSource, type SqlSource } from './sql-source.js';
import { revised } from './table-shape.js';

type SqlResource = SqlKindContext['settings']['resources'][string];

interface Tables extends Hooks {
  sourceOf(resource: string): SqlSource;
}

/** The SQL sources of a configuration: resources by name, and pivot tables by the key of their relation. */
type SqlSources = Record<'resources' | 'pivots', Map<string, SqlSource>>;

const isConfigError = (error: unknown): error is AttacheError =>
  error instanceof AttacheError && error.code === 'invalid_configuration';

async function tableFor({ table: name, sql }: SqlResource, driver: Driver, at: string): Promise<Table> {
  const key = `${at}.${sql === undefined ? 'table' : 'sql'}`;
  const table = await driver.describe(sql === undefined ? { table: name as string } : { sql }).catch((error) => {
    throw isConfigError(error) ? configError(key, error.message) : error;
  });
  if (table) return table;
  throw configError(key, unknownName('table', name as string, await driver.listTables()));
}

/** Opens the databases, and introspects every table, query and pivot table that the configuration names. */
export async function openTables(context: SqlKindContext): Promise<Tables> {
  const { settings, cache, logger, monitor } = context;
  // Resources with the same settings share a pool, and can be joined.
  const opened = new Map<string, Promise<SqlDatabase>>();
  const databaseFor = (own: DatabaseSettings): Promise<SqlDatabase> =>
    ensure(opened, JSON.stringify(own), () => openDatabase(own, logger));

  async function drivers(): Promise<Driver[]> {
    const results = await Promise.allSettled(opened.values());
    return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value.driver] : []));
  }
  context.onClose(async () => Promise.all((await drivers()).map((driver) => driver.close())));

  async function resourceSource(at: string, own: SqlResource, before?: Table): Promise<SqlSource> {
    const database = await databaseFor(own.database as DatabaseSettings);
    const table = revised(before, await tableFor(own, database.driver, at));
    const source = createSqlSource(database, table, { at, id: own.id, types: own.types, needsId: true }, monitor);
    return own.cache ? cachedSource(source, cache, own.cache) : source;
  }

  /** From the first of the candidates that has the table. */
  async function pivotSource(
    at: string,
    name: string,
    candidates: DatabaseSettings[],
    before?: Table,
  ): Promise<SqlSource> {
    const databases = await Promise.all(candidates.map(databaseFor));
    for (const database of databases) {
      const table = await database.driver.describe({ table: name });
      if (table) return createSqlSource(database, revised(before, table), { at, types: {}, needsId: false }, monitor);
    }
    const tables = await Promise.all(databases.map(({ driver }) => driver.listTables()));
    const known = new Set([...tables.flat(), ...Object.keys(settings.resources)]);
    throw configError(`${at}.pivot.table`, unknownName('table', name, known));
  }

  /** With `before`, a table that has gone keeps its source, whose statements then fail. */
  async function introspect(before?: SqlSources): Promise<SqlSources> {
    const found: SqlSources = { resources: new Map(), pivots: new Map() };

    async function add(group: keyof SqlSources, key: string, open: (old?: Table) => Promise<SqlSource>): Promise<void> {
      const old = before?.[group].get(key);
      const source = await open(old?.table).catch((error) => {
        if (old && isConfigError(error)) return old;
        throw error;
      });
      found[group].set(key, source);
    }

    for (const [name, own] of Object.entries(settings.resources)) {
      if (own.database) await add('resources', name, (old) => resourceSource(`resources.${name}`, own, old));
      for (const [relation, { pivot, one, many }] of Object.entries(own.relations)) {
        // A pivot that names a resource is read through that resource, with its scope.
        if (!pivot || Object.hasOwn(settings.resources, pivot.table)) continue;
        const at = `resources.${name}.relations.${relation}`;
        const target = settings.resources[one ?? many ?? ''];
        const candidates = [own.database, target?.database, settings.database].filter((each) => each !== undefined);
        await add('pivots', at, (old) => pivotSource(at, pivot.table, candidates, old));
      }
    }
    context.replace(found.resources, found.pivots);
    return found;
  }

  let current = await introspect();
  let refreshing: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    try {
      current = await introspect(current);
      logger.warn({}, 'A database schema changed, and was read again.');
    } catch (err) {
      logger.error({ err }, 'A database schema changed, and the configuration no longer fits it.');
    }
    refreshing = undefined;
  }

  return {
    sourceOf: (name) => current.resources.get(name) as SqlSource,
    refresh: () => (refreshing ??= refresh()),
    async readiness() {
      const pings = await Promise.allSettled((await drivers()).map((driver) => driver.ping()));
      const nameAt = (index: number): string => (index === 0 ? 'database' : `database_${index + 1}`);
      return Object.fromEntries(pings.map(({ status }, index) => [nameAt(index), status === 'fulfilled']));
    },
  };
}
