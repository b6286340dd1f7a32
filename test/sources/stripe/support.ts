import { onTestFinished } from 'vitest';
import { createCache } from '../../../src/cache/create-cache.js';
import type { StripeKind, StripeSettings } from '../../../src/config/settings.js';
import { seededRandom } from '../../../src/demo/stripe/random.js';
import { type StandInOptions, startStripeStandIn } from '../../../src/demo/stripe/stand-in.js';
import { AttacheError } from '../../../src/model/errors.js';
import { silentLogger, silentMonitor } from '../../../src/model/logger.js';
import type { Answer, Query } from '../../../src/model/source.js';
import { createGuard } from '../../../src/remote/guard.js';
import { createRateLimiter } from '../../../src/remote/rate-limiter.js';
import { createRemoteSource } from '../../../src/remote/remote-source.js';
import { connectStripe } from '../../../src/sources/stripe/connect.js';
import { fakeContext } from '../../support/context.js';

export const WEBHOOK_SECRET = 'whsec_made_up_9Zq7';

export interface Options extends Partial<StripeSettings> {
  readonly baseUrl: string;
  readonly maxBytes?: number;
  readonly retries?: number;
}

/** Stripe sources as the service puts them together, with a cache in the process. Calls are paced only by `rate`. */
export async function stripeAt({ maxBytes = 2 ** 24, retries, ...given }: Options) {
  const settings = { apiKey: 'sk_test_stand_in', webhookSecret: WEBHOOK_SECRET, rate: 0, timeout: 30_000, ...given };
  const logs: string[] = [];
  const log = (details: object, message: string) => logs.push(`${message} ${JSON.stringify(details)}`);
  const logger = { ...silentLogger, warn: log, error: log };
  const connection = await connectStripe(settings, { maxBytes, logger });
  const limiter = settings.rate ? createRateLimiter({ identity: 'stripe', perSecond: settings.rate }) : undefined;
  const monitor = silentMonitor;
  const guard = createGuard({ name: 'stripe', timeout: settings.timeout, limiter, retries, logger, monitor });
  const cache = createCache({ maxBytes: 2 ** 27, logger, monitor });
  onTestFinished(() => cache.close());

  function resource(kind: StripeKind, more: { params?: Record<string, unknown>; expand?: string[] } = {}) {
    const origin = connection.origin({ name: kind, kind, ...more });
    const source = createRemoteSource({ origin, guard, cache, policy: { ttl: 300_000, stale: 0 }, types: {} });
    function by(field: string, keys: readonly string[], limit?: number, context = fakeContext()) {
      const query = {
        traversal: { link: { slots: [{ as: { name: field } }] }, stages: [{ limit }] },
      } as unknown as Query;
      const tuples = keys.map((key) => [[key]]);
      return source.fetch(tuples, query, context);
    }
    return { origin, source, by };
  }

  return { connection, cache, logs, resource };
}

export async function standIn(options: StandInOptions) {
  const stripe = await startStripeStandIn(options);
  onTestFinished(() => stripe.close());
  return stripe;
}

export async function setUp(options: StandInOptions, settings: Omit<Options, 'baseUrl'> = {}) {
  const stripe = await standIn(options);
  return { stripe, ...(await stripeAt({ baseUrl: stripe.url, ...settings })) };
}

export const idsOf = (objects: readonly { readonly id?: unknown }[]) => objects.map(({ id }) => id as string);

/** For each answer, the ids in it or the code of its error. */
export const outcomes = (answers: readonly Answer[]) =>
  answers.map((answer) => (answer instanceof AttacheError ? answer.code : idsOf(answer)));

export const alone = (ids: readonly string[]) => ids.map((id) => [id]);

/** Distinct whole numbers below `range`, in random order. */
export function sample(seed: number, count: number, range: number) {
  const random = seededRandom(seed);
  const chosen = new Set<number>();
  while (chosen.size < count) chosen.add(Math.floor(random() * range));
  return [...chosen];
}
