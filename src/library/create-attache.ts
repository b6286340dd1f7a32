import { openService } from '../assemble.js';
import { loadSettings } from '../config/load.js';
import { type Logger, silentLogger } from '../model/logger.js';
import { silentMonitor } from '../model/monitor.js';
import { createReader } from './reader.js';
import type { Attache } from './types.js';

/** `config` is a configuration or the path of one; by default, the `attache.config.*` in the working folder. */
export async function createAttache(
  config?: string | object,
  { logger = silentLogger }: { logger?: Logger } = {},
): Promise<Attache> {
  const service = await openService(await loadSettings(config), { logger, monitor: silentMonitor });
  return { ...createReader(service), invalidate: service.invalidate, close: service.close };
}
