import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback relay to a database, which records what the client says between replies: one turn for each round trip. */
export async function startRelay(url: string) {
  const target = new URL(url);
  const turns: string[] = [];
  const sockets = new Set<Socket>();
  const doomed = new Set<Socket>();

  const server = createServer({ noDelay: true }, (client) => {
    const port = Number(target.port || (target.protocol.startsWith('postgres') ? 5432 : 3306));
    const upstream = connect({ host: target.hostname, port, noDelay: true });
    let answered = true;
    for (const [socket, other] of [
      [client, upstream],
      [upstream, client],
    ] as const) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => other.destroy());
    }
    client.on('data', (data) => {
      if (doomed.has(client)) return void client.resetAndDestroy();
      turns.push(`${answered ? '' : turns.pop()}${data.toString('latin1')}`);
      answered = false;
      upstream.write(data);
    });
    upstream.on('data', (data) => {
      answered = true;
      client.write(data);
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });

  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    turns,
    /** As a firewall does: the connections so far look open until they are next used. */
    forgetConnections() {
      for (const socket of sockets) doomed.add(socket);
    },
  };
}
