import type { DatabaseSettings, ResourceSettings, Settings } from '../../config/settings.js';
import type { Cache } from '../../model/cache.js';
import { AttacheError, configError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import type { Monitor } from '../../model/monitor.js';
import { unknownName } from '../../model/suggest.js';
import { cachedSource } from './cached-source.js';
import type { Table } from './driver.js';
import { openDatabase, type SqlDatabase } from './sql-database.js';
import { createSqlSource, type SqlSource } from './sql-source.js';
import { revised } from './table-shape.js';

/** The SQL sources of a configuration, as its databases stand. */
export interface SqlSources {
  readonly resources: ReadonlyMap<string, SqlSource>;
  readonly pivots: ReadonlyMap<string, SqlSource>;
}

export interface Tables {
  /** Introspects every table. With `before`, one that has gone keeps its source, whose statements then fail. */
  describe(before?: SqlSources): Promise<SqlSources>;
  /** Those opened so far. */
  databases(): Promise<readonly SqlDatabase[]>;
}

export function openTables(
  settings: Settings,
  { cache, logger, monitor }: { cache: Cache; logger: Logger; monitor: Monitor },
): Tables {
  // Resources with the same settings share a pool, and can be joined.
  const opened = new Map<string, Promise<SqlDatabase>>();
  const databaseFor = (own: DatabaseSettings): Promise<SqlDatabase> =>
    ensure(opened, JSON.stringify(own), () => openDatabase(own, logger));

  async function tableFor(own: ResourceSettings, database: SqlDatabase, at: string): Promise<Table> {
    const key = `${at}.${own.sql === undefined ? 'table' : 'sql'}`;
    const table = await database.driver
      .describe(own.sql === undefined ? { table: own.table as string } : { sql: own.sql })
      .catch((error: unknown) => {
        throw error instanceof AttacheError && error.code === 'invalid_configuration'
          ? configError(key, error.message)
          : error;
      });
    if (table) return table;
    throw configError(key, unknownName('table', own.table as string, await database.driver.listTables()));
  }

  async function resourceSource(name: string, own: ResourceSettings, before?: SqlSource): Promise<SqlSource> {
    const at = `resources.${name}`;
    const database = await databaseFor(own.database as DatabaseSettings);
    const table = await tableFor(own, database, at);
    const source = createSqlSource(
      database,
      before ? revised(before.table, table) : table,
      { at, id: own.id, types: own.types, needsId: true },
      monitor,
    );
    return own.cache ? cachedSource(source, cache, own.cache) : source;
  }

  /** Undefined if the name is a resource's, which then serves, with its scope. */
  async function pivotSource(
    name: string,
    homes: readonly DatabaseSettings[],
    at: string,
    before?: SqlSource,
  ): Promise<SqlSource | undefined> {
    if (Object.hasOwn(settings.resources, name)) return undefined;
    const databases = await Promise.all(homes.map(databaseFor));
    for (const database of databases) {
      const table = await database.driver.describe({ table: name });
      if (table)
        return createSqlSource(
          database,
          before ? revised(before.table, table) : table,
          { at, types: {}, needsId: false },
          monitor,
        );
    }
    const known = await Promise.all(databases.map(({ driver }) => driver.listTables()));
    throw configError(
      `${at}.pivot.table`,
      unknownName('table', name, new Set([...known.flat(), ...Object.keys(settings.resources)])),
    );
  }

  async function describe(before?: SqlSources): Promise<SqlSources> {
    const found = { resources: new Map<string, SqlSource>(), pivots: new Map<string, SqlSource>() };

    async function add(
      kind: keyof SqlSources,
      key: string,
      open: (old?: SqlSource) => Promise<SqlSource | undefined>,
    ): Promise<void> {
      const old = before?.[kind].get(key);
      const source = await open(old).catch((error: unknown) => {
        if (old && error instanceof AttacheError && error.code === 'invalid_configuration') return old;
        throw error;
      });
      if (source) found[kind].set(key, source);
    }

    for (const [name, own] of Object.entries(settings.resources)) {
      if (own.table !== undefined || own.sql !== undefined)
        await add('resources', name, (old) => resourceSource(name, own, old));
      for (const [relation, { pivot, one, many }] of Object.entries(own.relations)) {
        if (!pivot) continue;
        const at = `resources.${name}.relations.${relation}`;
        const homes = [own.database, settings.resources[one ?? many ?? '']?.database, settings.database].filter(
          (home) => home !== undefined,
        );
        await add('pivots', at, (old) => pivotSource(pivot.table, homes, at, old));
      }
    }
    return found;
  }

  async function databases(): Promise<SqlDatabase[]> {
    return (await Promise.allSettled(opened.values())).flatMap((result) =>
      result.status === 'fulfilled' ? [result.value] : [],
    );
  }

  return { describe, databases };
}
