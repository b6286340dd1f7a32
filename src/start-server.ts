import { type AddressInfo, BlockList, isIP } from 'node:net';
import { openService } from './assemble.js';
import type { Settings } from './config/settings.js';
import { createMetrics } from './http/metrics.js';
import { createServer } from './http/server.js';
import { configError, quoted } from './model/errors.js';
import type { Logger } from './model/logger.js';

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

function isLoopback(host: string): boolean {
  const family = isIP(host);
  if (family === 0) return host.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** Keeps a forgotten `auth` from showing the database to the network. */
export function refuseOpenHost(host: string, settings: Pick<Settings, 'auth'>): void {
  if (settings.auth !== undefined || isLoopback(host)) return;
  throw configError(
    'auth',
    `is not set, so anyone who can reach ${quoted(host)} could read every record. ` +
      'Add apiKeys or jwt, listen on 127.0.0.1, or write "auth: none" if something in front checks callers.',
  );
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
