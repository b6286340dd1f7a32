import type { AddressInfo } from 'node:net';
import { openService } from './assemble.js';
import type { Settings } from './config/settings.js';
import { createMetrics } from './http/metrics.js';
import { refuseOpenHost } from './http/open-host.js';
import { createServer } from './http/server.js';
import type { Logger } from './model/logger.js';
import { quoted } from './model/suggest.js';

export interface Address {
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
}

export interface RunningServer {
  readonly url: string;
  /** Lets the requests in flight finish first. */
  close(): Promise<void>;
}

function listenError(error: unknown, { host, port }: Address): unknown {
  const another = 'Choose another with --port or PORT; 0 takes a free one.';
  switch ((error as NodeJS.ErrnoException).code) {
    case 'EADDRINUSE':
      return new Error(`Port ${port} on ${host} is in use by another program. ${another}`);
    case 'EACCES':
      return new Error(`This user may not listen on port ${port}. ${another}`);
    case 'EADDRNOTAVAIL':
    case 'EAFNOSUPPORT':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new Error(`${quoted(host)} is not an address of this machine. Check --host and HOST, or use 127.0.0.1.`);
    default:
      return error;
  }
}

/** Opens the service and listens. If that fails, nothing is left open. */
export async function startServer(settings: Settings, address: Address, logger: Logger): Promise<RunningServer> {
  refuseOpenHost(address.host, settings);
  const metrics = createMetrics();
  const service = await openService(settings, { logger, monitor: metrics });
  const app = await createServer({ service, settings, metrics, logger }).catch(async (error) => {
    await service.close();
    throw error;
  });
  await app.listen({ ...address }).catch(async (error) => {
    await app.close();
    throw listenError(error, address);
  });
  const { port } = app.server.address() as AddressInfo;
  const host = address.host.includes(':') ? `[${address.host}]` : address.host;
  return { url: `http://${host}:${port}`, close: () => app.close() };
}
