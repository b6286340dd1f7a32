import { seededRandom } from './random.js';
import { Refusal, type Reply, rateLimited } from './reply.js';

/** `hang` never answers, `down` drops the connection, and `html` is a proxy's 502 page. */
export type Failure = 'hang' | 'down' | 'html' | 'lock_timeout' | 429 | 500;

/** A bare failure strikes every call. */
export type Fault =
  | Failure
  | {
      /** Several are used in turn. */
      readonly fail: Failure | readonly Failure[];
      /** Strikes only every nth call. */
      readonly every?: number;
      /** Strikes only this share of calls, from 0 to 1, drawn by `seed`. */
      readonly share?: number;
      readonly seed?: number;
      /** Strikes only calls whose path and query contain this. */
      readonly matching?: string;
    };

/** Decides, call by call, whether and how to fail. */
export function createFaultPicker(fault: Fault | undefined): (url: string) => Failure | undefined {
  if (typeof fault !== 'object') return () => fault;
  const { every = 1, share = 1, seed = 1, matching = '' } = fault;
  const failures = [fault.fail].flat();
  const random = seededRandom(seed);
  let seen = 0;
  let struck = 0;
  return (url) => {
    if (!url.includes(matching) || ++seen % every !== 0 || random() >= share) return undefined;
    return failures[struck++ % failures.length];
  };
}

export function failureReply(failure: Exclude<Failure, 'hang' | 'down'>): Reply {
  switch (failure) {
    case 'html':
      return { status: 502, body: '<html><body><h1>502 Bad Gateway</h1></body></html>' };
    case 'lock_timeout':
      return {
        ...new Refusal(429, 'The object is locked.', { code: 'lock_timeout' }).reply,
        headers: { 'stripe-should-retry': 'true' },
      };
    case 429:
      return rateLimited('global-rate');
    case 500:
      return { status: 500, body: { error: { type: 'api_error', message: 'The stand-in was told to fail.' } } };
  }
}
