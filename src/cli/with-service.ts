import { openService } from '../assemble.js';
import type { Settings } from '../config/settings.js';
import { type Logger, silentMonitor } from '../model/logger.js';
import type { Service } from '../model/service.js';

const warn = (_details: object, message: string): void => console.error(`warning: ${message}`);

/** Standard output is left to the command's result. */
const terminalLogger: Logger = { info() {}, warn, error: warn };

/** Opens the service for one piece of work, then closes it. */
export async function withService<T>(
  settings: Settings,
  work: (service: Service) => Promise<T>,
  logger = terminalLogger,
): Promise<T> {
  const service = await openService(settings, { logger, monitor: silentMonitor });
  return work(service).finally(() => service.close());
}
