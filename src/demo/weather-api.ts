import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { TOWNS } from './data/places.js';

/** A JSON API on the loopback interface. `GET /forecasts?towns=a,b` gives made-up weather. */
export async function startWeatherApi(): Promise<{ url: string; close(): Promise<void> }> {
  const server = createServer((request, response) => {
    const asked = new URLSearchParams(request.url?.split('?')[1]).get('towns')?.split(',') ?? [];
    const forecasts = TOWNS.filter(({ name }) => asked.includes(name)).map(({ name, weather }) => ({
      town: name,
      ...weather,
    }));
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ forecasts }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
