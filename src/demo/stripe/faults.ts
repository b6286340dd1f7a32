import { seededRandom } from './random.js';
import { Refusal, rateLimited, type StandInReply } from './reply.js';

/** `hang` never answers, `down` drops the connection, and `html` is a proxy's 502 page. */
export type FaultKind = 'hang' | 'down' | 'html' | 'lock_timeout' | 429 | 500;

/** A bare failure strikes every call. */
export type Fault =
  | FaultKind
  | {
      /** Several are used in turn. */
      readonly fail: FaultKind | readonly FaultKind[];
      /** Strikes only every nth call. */
      readonly every?: number;
      /** Strikes only this share of calls, from 0 to 1, drawn by `seed`. */
      readonly share?: number;
      readonly seed?: number;
      /** Strikes only calls whose path and query contain this. */
      readonly matching?: string;
    };

/** Decides, call by call, whether and how to fail. */
export function createFaultPicker(fault: Fault | undefined): (url: string) => FaultKind | undefined {
  if (typeof fault !== 'object') return () => fault;
  const { every = 1, share = 1, seed = 1, matching = '' } = fault;
  const failures = [fault.fail].flat();
  const random = seededRandom(seed);
  let seen = 0;
  let struck = 0;
  return (url) => {
    if (!url.includes(matching)) return undefined;
    seen++;
    if (seen % every !== 0 || random() >= share) return undefined;
    return failures[struck++ % failures.length];
  };
}

export const FAILURE_REPLIES: Readonly<Record<Exclude<FaultKind, 'hang' | 'down'>, StandInReply>> = {
  html: { status: 502, body: '<html><body><h1>502 Bad Gateway</h1></body></html>' },
  lock_timeout: {
    ...new Refusal(429, 'The object is locked.', { code: 'lock_timeout' }).reply,
    headers: { 'stripe-should-retry': 'true' },
  },
  429: rateLimited('global-rate'),
  500: { status: 500, body: { error: { type: 'api_error', message: 'The stand-in was told to fail.' } } },
};

export interface RateLimits {
  /** Calls in any one second, to the whole account. */
  readonly account: number;
  /** Calls in any one second, to one endpoint. */
  readonly endpoint: number;
  readonly inFlight: number;
}

const SANDBOX_LIMITS: RateLimits = { account: 25, endpoint: 25, inFlight: 50 };
export const LIVE_LIMITS: RateLimits = { ...SANDBOX_LIMITS, account: 100 };
export const limitsFor = (apiKey: string): RateLimits => (apiKey.includes('_live_') ? LIVE_LIMITS : SANDBOX_LIMITS);

/** Gives the reason to refuse a call, or counts it and gives nothing. `inFlight` includes the call itself. */
export function createRateCheck(limits: RateLimits): (endpoint: string, inFlight: number) => string | undefined {
  let recent: { readonly at: number; readonly endpoint: string }[] = [];
  return (endpoint, inFlight) => {
    const at = performance.now();
    recent = recent.filter((call) => call.at > at - 1000);
    if (inFlight > limits.inFlight) return 'global-concurrency';
    if (recent.length >= limits.account) return 'global-rate';
    if (recent.filter((call) => call.endpoint === endpoint).length >= limits.endpoint) return 'endpoint-rate';
    recent.push({ at, endpoint });
    return undefined;
  };
}
