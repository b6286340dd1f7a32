import { type StandInOptions, type StripeStandIn, startStripeStandIn } from '../../../dist/demo/stripe/stand-in.js';
import type { Bench } from './bench.js';
import type { Env } from './servers.js';

export interface StandIn extends StripeStandIn {
  /** Points a contender at it. */
  readonly env: Env;
}

export async function startStandIn({ running }: Bench, options: StandInOptions): Promise<StandIn> {
  const standIn = await startStripeStandIn(options);
  running.add(() => standIn.close());
  return { ...standIn, env: { STRIPE_URL: standIn.url, STRIPE_KEY: standIn.apiKey } };
}
