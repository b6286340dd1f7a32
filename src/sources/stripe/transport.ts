import type Stripe from 'stripe';
import type { StripeSettings } from '../../config/settings.js';
import { AttacheError } from '../../model/errors.js';
import { CallFailure } from '../../remote/call-failure.js';
import { readBoundedText } from '../../remote/read-bounded-text.js';
import { failureOf, unreachable } from './failures.js';

/** One attempt at a GET of a path under `/v1/`. Gives the parsed body, or throws a CallFailure or the abort's reason. */
export type Transport = (path: string, signal: AbortSignal, spendBytes?: (bytes: number) => void) => Promise<unknown>;

export function createTransport(Sdk: typeof Stripe, settings: StripeSettings, maxBytes: number): Transport {
  const base = settings.baseUrl === undefined ? undefined : new URL(settings.baseUrl);
  const prefix = base?.pathname.replace(/(\/v1)?\/*$/, '') ?? '';
  const config: Stripe.StripeConfig = {
    ...(base && addressOf(base)),
    // Only the newer header can name an account by its path through an organization.
    [settings.account?.includes('/') ? 'stripeContext' : 'stripeAccount']: settings.account,
    apiVersion: settings.apiVersion as Stripe.StripeConfig['apiVersion'],
    maxNetworkRetries: 0,
    telemetry: false,
  };

  return async (path, signal, spendBytes) => {
    // The SDK hides the status of a reply that is not JSON, and wraps what `fetch` throws, so both are noted here.
    let received: Response | CallFailure | AttacheError | undefined;
    const boundedFetch: typeof fetch = async (url, init) => {
      try {
        const response = await fetch(url, { ...init, signal, redirect: 'manual' });
        received = new Response((await readBoundedText(response, maxBytes, spendBytes)) || null, response);
        return received;
      } catch (error) {
        received = error instanceof CallFailure || error instanceof AttacheError ? error : unreachable(error);
        throw received;
      }
    };
    // A client for each attempt (0.2 ms), because a call cannot be given a signal or a `fetch` of its own.
    const client = new Sdk(settings.apiKey, { ...config, httpClient: Sdk.createFetchHttpClient(boundedFetch) });
    let thrown: unknown;
    try {
      // The typed methods would turn decimal strings into class instances, and records must stay plain JSON.
      const body: unknown = await client.rawRequest('GET', `${prefix}/v1/${path}`);
      if (received instanceof Response && received.ok) return body;
    } catch (error) {
      thrown = error;
    }
    signal.throwIfAborted();
    throw received instanceof Response ? failureOf(received, thrown) : (received ?? unreachable(thrown));
  };
}

function addressOf({ protocol, hostname, port }: URL): Pick<Stripe.StripeConfig, 'protocol' | 'host' | 'port'> {
  const plain = protocol === 'http:';
  return { protocol: plain ? 'http' : 'https', host: hostname, port: port || (plain ? 80 : 443) };
}
