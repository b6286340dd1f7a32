import type { DatabaseSettings } from '../../config/settings.js';
import { configError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import type { Pushdown } from '../../model/source.js';
import type { Driver } from './driver.js';
import type { Dialect } from './render/dialect.js';
import { canFill } from './render/slots.js';

export interface SqlDatabase extends Pushdown {
  readonly settings: DatabaseSettings;
  readonly driver: Driver;
  readonly dialect: Dialect;
}

async function dialectOf({ vendor, timezone }: Driver): Promise<Dialect> {
  if (vendor === 'postgres') return (await import('./postgres/dialect.js')).postgresDialect(timezone);
  if (vendor === 'mysql') return (await import('./mysql/dialect.js')).mysqlDialect(timezone);
  return (await import('./sqlite/dialect.js')).sqliteDialect;
}

export async function openDatabase(settings: DatabaseSettings, logger: Logger): Promise<SqlDatabase> {
  const driver = await openDriver(settings, logger);
  const dialect = await dialectOf(driver);
  return {
    settings,
    driver,
    dialect,
    canJoin: (link) => canFill(link, dialect),
    canRead: (operand) => operand.kind !== 'field' || dialect.canRead(operand),
  };
}

/** Loads the library of the vendor that the URL names. Nothing connects until the driver is used. */
export async function openDriver(settings: DatabaseSettings, logger: Logger): Promise<Driver> {
  switch (/^([a-z]+):/i.exec(settings.url)?.[1]?.toLowerCase()) {
    case 'postgres':
    case 'postgresql':
      return (await import('./postgres/driver.js')).createPostgresDriver(settings, logger);
    case 'mysql':
    case 'mariadb':
      return (await import('./mysql/driver.js')).createMysqlDriver(settings, logger);
    case 'sqlite':
      return (await import('./sqlite/driver.js')).createSqliteDriver(settings, logger);
    default:
      throw configError('database', 'the URL must start with postgres://, mysql://, mariadb:// or sqlite:');
  }
}
