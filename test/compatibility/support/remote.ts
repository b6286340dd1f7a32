import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { answerAsStripe, stripeObjects } from './stripe-mock.js';

type Reply = [status: number, body: unknown, headers?: Record<string, string>];

const SKIES = { FR: 'sun', DE: 'rain', PT: 'wind' };

/** Stripe under `/v1`, and a JSON API beside it, on loopback. */
export async function startRemote() {
  const state = { stripe: stripeObjects(), stripeHeaders: {} as IncomingHttpHeaders, version: 1, keys: [] as object[] };

  function answer(url: URL, headers: IncomingHttpHeaders): Reply | undefined {
    const [, route, id] = url.pathname.split('/');
    const isLast = url.searchParams.has('page');
    const next = `${url.origin}${url.pathname}?page=2`;
    switch (route) {
      case 'v1':
        state.stripeHeaders = headers;
        return answerAsStripe(state.stripe, url);
      case 'forecasts': {
        const codes = (url.searchParams.get('codes') ?? '').split(',').filter((code) => code in SKIES);
        return [200, { data: { items: codes.map((code) => ({ code, sky: SKIES[code] })) } }];
      }
      case 'profiles':
        return id === '3' ? [404, {}] : [200, { id: Number(id), tier: headers['x-tier'] }];
      case 'badges':
        return [200, { items: [{ id: `${id}-${isLast ? 'b' : 'a'}` }], links: { next: isLast ? null : next } }];
      case 'awards':
        return [200, [{ id: `${id}-${isLast ? 'b' : 'a'}` }], isLast ? {} : { link: `<${next}>; rel="next"` }];
      case 'versions':
        return [200, { id: Number(id), version: state.version }];
      case 'refusing':
        return id === '2' ? [403, {}] : [200, { id: Number(id) }];
      case 'down':
        // A long pause fails the call at once, without the wait for retries.
        return [503, {}, { 'retry-after': '60' }];
      case 'garbled':
        return [200, undefined];
      case 'jwks':
        return [200, { keys: state.keys }];
      case 'silent':
        return undefined;
      default:
        return [404, {}];
    }
  }

  const server = createServer((request, response) => {
    const reply = answer(new URL(request.url ?? '', `http://${request.headers.host}`), request.headers);
    if (!reply) return;
    const [status, body, headers] = reply;
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body) ?? '{oops');
  });
  // To a client of Redis or of a database, this is then a server that hangs up.
  server.on('clientError', (_error, socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { host, url: `http://${host}`, state, stop: () => server.close().closeAllConnections() };
}
