import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { StripeKind } from '../../config/settings.js';
import { type Listener, listenOnLoopback } from '../loopback.js';
import { type Account, createAccount, type StripeObject } from './account.js';
import { type Api, answer } from './api.js';
import type { Fault, RateLimits } from './faults.js';
import { createFaultPicker, createRateCheck, FAILURE_REPLIES, limitsFor } from './faults.js';
import type { Quirks } from './reads.js';
import { rateLimited, type StandInReply } from './reply.js';

export interface StandInOptions extends Quirks {
  /** Objects of every kind, in any order. `builders.ts` makes them. */
  readonly objects?: readonly StripeObject[];
  /** The objects of connected accounts, by account id. */
  readonly accounts?: Readonly<Record<string, readonly StripeObject[]>>;
  /** The one key that may read everything. Any key that is not named here or below gets a 401. */
  readonly apiKey?: string;
  /** For each restricted key, what it may read. */
  readonly restrictedKeys?: Readonly<Record<string, readonly StripeKind[]>>;
  /** A free one by default. */
  readonly port?: number;
  /** Milliseconds before each answer. */
  readonly latency?: number;
  /** `true` enforces Stripe's documented limits, for the mode of `apiKey`. None by default. */
  readonly rateLimits?: boolean | Partial<RateLimits>;
  /** How many objects a list inside another object holds: 10 by default. */
  readonly embeddedListSize?: number;
  readonly fault?: Fault;
  /** `false` keeps `calls` empty, so that a long run does not grow. */
  readonly logCalls?: boolean;
}

interface StandInCall {
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
  /** Unset when the call hung or was dropped. */
  readonly status?: number;
}

/** It is also the main account, whose objects can be changed while it runs. `url` is for `stripe.baseUrl`. */
export interface StripeStandIn extends Account, Listener {
  readonly apiKey: string;
  /** In order of arrival. Set its length to 0 to count afresh. */
  readonly calls: StandInCall[];
  /** Applies to the calls that arrive from now on. Without an argument, the stand-in recovers. */
  setFault(fault?: Fault): void;
}

/** Starts a stand-in for Stripe's read API on the loopback interface. It is not Stripe, and its data is made up. */
export async function startStripeStandIn(options: StandInOptions = {}): Promise<StripeStandIn> {
  const { apiKey = 'sk_test_stand_in', latency = 0, logCalls = true, rateLimits } = options;
  const api: Api = {
    ...options,
    apiKey,
    restrictedKeys: new Map(Object.entries(options.restrictedKeys ?? {})),
    account: createAccount(options.objects ?? []),
    connected: new Map(Object.entries(options.accounts ?? {}).map(([id, objects]) => [id, createAccount(objects)])),
    embeddedListSize: options.embeddedListSize ?? 10,
  };
  const documented = limitsFor(apiKey);
  const checkRate = rateLimits ? createRateCheck({ ...documented, ...(rateLimits === true ? {} : rateLimits) }) : null;
  const calls: StandInCall[] = [];
  let pickFailure = createFaultPicker(options.fault);
  let inFlight = 0;
  let served = 0;

  function decide(request: IncomingMessage, url: URL): StandInReply | 'hang' | 'down' {
    const failure = pickFailure(url.pathname + url.search);
    if (failure === 'hang' || failure === 'down') return failure;
    if (failure) return FAILURE_REPLIES[failure];
    const reason = checkRate?.(url.pathname.replace(/^(\/v1\/\w+\/).+/, '$1'), inFlight);
    return reason ? rateLimited(reason) : answer(api, request.method ?? '', url, request.headers);
  }

  const server = createServer((request, response) => {
    inFlight++;
    response.on('close', () => inFlight--);
    const url = URL.parse(`http://127.0.0.1${request.url}`) ?? new URL('http://127.0.0.1/unreadable');
    // Decided before the wait, so that a slow answer shows the objects as they were when it was asked.
    const reply = decide(request, url);
    const status = typeof reply === 'object' ? reply.status : undefined;
    if (logCalls) calls.push({ path: url.pathname, query: Object.fromEntries(url.searchParams), status });
    if (reply === 'hang') return;
    if (reply === 'down') request.socket.destroy();
    else if (latency === 0) send(response, reply, ++served);
    else setTimeout(send, latency, response, reply, ++served).unref();
  });
  // Closing an idle connection can cross a client's next request, which would then fail for no reason.
  server.keepAliveTimeout = 0;

  return {
    ...api.account,
    ...(await listenOnLoopback(server, options.port)),
    apiKey,
    calls,
    setFault(fault) {
      pickFailure = createFaultPicker(fault);
    },
  };
}

function send(response: ServerResponse, { status, body, headers }: StandInReply, serial: number): void {
  const html = typeof body === 'string';
  response.writeHead(status, {
    'content-type': html ? 'text/html' : 'application/json',
    'request-id': `req_stand_in_${serial}`,
    server: 'attache-stripe-stand-in',
    ...headers,
  });
  response.end(html ? body : JSON.stringify(body));
}
