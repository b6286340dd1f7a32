import { connect, type Socket } from 'node:net';
import type { Client } from 'pg';

/** What the server said at login, by which a session can be named from outside. */
interface BackendKey {
  readonly processID: number;
  readonly secretKey: number;
}

const CANCEL_REQUEST = 80_877_102;

/** `pg` keeps the key in members that it does not declare, and has no other way to give it. */
export function backendKeyOf(client: Client): BackendKey | undefined {
  const { processID, secretKey } = client as Partial<BackendKey>;
  return typeof processID === 'number' && typeof secretKey === 'number' ? { processID, secretKey } : undefined;
}

/** Asks the server to stop the client's statement. This needs no login, so it works on a full server and through a pooler. */
export function sendCancel(client: Client, signal: AbortSignal): Promise<void> {
  const key = backendKeyOf(client);
  if (!key) return Promise.reject(new Error('This version of pg does not give the key that cancels a statement'));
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
