import { createServer } from 'node:http';
import { TOWNS } from './data/places.js';
import { type Listener, listenOnLoopback } from './loopback.js';

/** A JSON API on the loopback interface. `GET /forecasts?towns=a,b` gives made-up weather. */
export function startWeatherApi(): Promise<Listener> {
  const server = createServer((request, response) => {
    const asked = new URLSearchParams(request.url?.split('?')[1]).get('towns')?.split(',') ?? [];
    const forecasts = TOWNS.filter(({ name }) => asked.includes(name)).map(({ name, weather }) => ({
      town: name,
      ...weather,
    }));
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ forecasts }));
  });
  return listenOnLoopback(server);
}
