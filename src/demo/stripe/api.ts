import type { IncomingHttpHeaders } from 'node:http';
import { STRIPE_KINDS, type StripeKind } from '../../sources/stripe/object-kinds.js';
import { type Account, objectName } from './account.js';
import { expand } from './expand.js';
import { arrayParam, list, type Quirks, retrieve } from './reads.js';
import { Refusal, type StandInReply } from './reply.js';

export interface Api extends Quirks {
  readonly apiKey: string;
  readonly restrictedKeys: ReadonlyMap<string, readonly StripeKind[]>;
  readonly account: Account;
  readonly connected: ReadonlyMap<string, Account>;
  readonly embeddedListSize: number;
}

const NOTICE = 'This is a stand-in for Stripe, for the demo, tests and benchmarks of Attaché. Its data is made up.';

/** What Stripe would answer to a request, when no fault is set. */
export function answer(api: Api, method: string, url: URL, headers: IncomingHttpHeaders): StandInReply {
  if (url.pathname === '/') return { status: 200, body: { notice: NOTICE } };
  try {
    return { status: 200, body: read(api, method, url, headers) };
  } catch (error) {
    return error instanceof Refusal ? error.reply : new Refusal(400, 'The request is malformed.').reply;
  }
}

function read(api: Api, method: string, url: URL, headers: IncomingHttpHeaders): unknown {
  const permit = authenticate(api, headers);
  const account = chooseAccount(api, headers);
  const [, name, id] = /^\/v1\/(\w+)(?:\/([^/]*))?$/.exec(url.pathname) ?? [];
  const kind = STRIPE_KINDS.find((known) => known === name);
  if (method !== 'GET' || !kind) throw new Refusal(404, `Unrecognized request URL (${method}: ${url.pathname}).`);
  permit(objectName(kind));
  if (id === 'search') throw new Refusal(400, 'A search needs a query.', { code: 'parameter_missing', param: 'query' });
  const body = id ? retrieve(account, kind, decodeURIComponent(id)) : list(account, kind, url.searchParams, api);
  const { embeddedListSize } = api;
  return expand(body, arrayParam(url.searchParams, 'expand'), { account, permit, embeddedListSize });
}

/** Like Stripe's, these messages quote part of the key, so tests can show that a reader passes none on. */
function authenticate(api: Api, headers: IncomingHttpHeaders): (object: string) => void {
  const key = headers.authorization?.replace(/^Bearer /, '') ?? '';
  const masked = `${key.slice(0, 8)}****${key.slice(-4)}`;
  const kinds = key === api.apiKey ? STRIPE_KINDS : api.restrictedKeys.get(key);
  if (!kinds) throw new Refusal(401, `Invalid API Key provided: ${masked}`);
  return (object) => {
    if (!kinds.some((kind) => objectName(kind) === object)) {
      throw new Refusal(403, `The key ${masked} lacks the permission rak_${object}_read.`);
    }
  };
}

function chooseAccount(api: Api, headers: IncomingHttpHeaders): Account {
  const [id, second] = [headers['stripe-account'], headers['stripe-context']].filter(Boolean);
  if (second) throw new Refusal(400, 'Send Stripe-Account or Stripe-Context, not both.');
  const account = id ? api.connected.get(String(id)) : api.account;
  if (!account) throw new Refusal(403, `The key has no access to account ${id}.`, { code: 'account_invalid' });
  return account;
}
