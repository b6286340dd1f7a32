export interface RateLimits {
  /** Calls in any one second, to the whole account. */
  readonly account: number;
  /** Calls in any one second, to one endpoint. */
  readonly endpoint: number;
  readonly inFlight: number;
}

export const SANDBOX_LIMITS: RateLimits = { account: 25, endpoint: 25, inFlight: 50 };
export const LIVE_LIMITS: RateLimits = { ...SANDBOX_LIMITS, account: 100 };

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
