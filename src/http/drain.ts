import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

// The wait before the first sweep lets a request that is already on the wire arrive.
const SWEEP_MS = 100;

/** Makes `close` wait up to `timeout` ms for answers to be sent in full, without waiting for idle connections. */
export function drainOnClose(app: FastifyInstance, timeout: number): void {
  const { server } = app;
  const latest = new Map<Socket, ServerResponse | undefined>();
  server.on('connection', (socket) => {
    latest.set(socket, undefined);
    socket.once('close', () => latest.delete(socket));
  });
  server.on('request', (request, response) => {
    if (latest.has(request.socket)) latest.set(request.socket, response);
  });
  // Node's own sweep runs once, misses connections that have sent nothing, and cuts answers still being flushed.
  server.closeIdleConnections = () => {};

  app.addHook('preClose', async () => {
    for (const response of latest.values()) {
      if (response && !response.headersSent) response.setHeader('connection', 'close');
    }
    const deadline = performance.now() + timeout;
    const sweep = setInterval(() => {
      for (const [socket, response] of latest) {
        if (!response || response.writableFinished || performance.now() > deadline) socket.destroy();
      }
    }, SWEEP_MS).unref();
    server.once('close', () => clearInterval(sweep));
  });
}
