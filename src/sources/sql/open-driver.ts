import type { DatabaseSettings } from '../../config/settings.js';
import { configError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import type { Driver } from './driver.js';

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
