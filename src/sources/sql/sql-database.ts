import type { DatabaseSettings } from '../../config/settings.js';
import type { Logger } from '../../model/logger.js';
import type { Pushdown } from '../../model/source.js';
import type { Driver } from './driver.js';
import { openDriver } from './open-driver.js';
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
