import { connect, type Socket } from 'node:net';
import type { Client } from 'pg';

/** What the server said at login, by which a session can be named from outside. */
export interface BackendKey {
  readonly processID: number;
  readonly secretKey: number;
}

const CANCEL_REQUEST = 80_877_102;

/** Asks the server to stop the client's statement. This needs no login, and so works when it is full. */
export function sendCancel(client: Client, key: BackendKey, signal: AbortSignal): Promise<void> {
  const request = Buffer.alloc(16);
  for (const [at, word] of [16, CANCEL_REQUEST, key.processID, key.secretKey].entries())
    request.writeInt32BE(word, at * 4);
  // By address, since the host's name may stand for several servers.
  const server = client.host.startsWith('/')
    ? { path: `${client.host}/.s.PGSQL.${client.port}` }
    : { host: (client.connection.stream as Socket).remoteAddress ?? client.host, port: client.port };
  return new Promise((resolve, reject) => {
    const messenger = connect(server).on('error', reject).resume();
    const giveUp = (): void => void messenger.destroy();
    signal.addEventListener('abort', giveUp);
    messenger.write(request);
    messenger.on('close', () => resolve(signal.removeEventListener('abort', giveUp)));
  });
}
