import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { readEnvFile } from '../config/env-file.js';
import { loadSettings } from '../config/load.js';
import { startServer } from '../start-server.js';
import { ADDRESS_FLAGS, chooseAddress, createLogger, keepHeapSmall, stopSignal } from './server-process.js';

export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { config: { type: 'string' }, ...ADDRESS_FLAGS } });
  keepHeapSmall();
  const settings = await loadSettings(values.config);
  const address = chooseAddress(values, await readEnvFile(dirname(values.config ?? '.')));
  const logger = createLogger();
  const server = await startServer(settings, address, logger);
  const stopped = stopSignal();
  logger.info({ url: server.url }, `Listening on ${server.url}`);
  logger.flush();

  logger.info({ signal: await stopped }, 'Finishing the requests in flight.');
  await server.close();
  logger.info({}, 'Stopped.');
}
