import type { CachePolicy } from '../model/cache.js';
import type { Scalar } from '../model/field.js';
import type { Limits } from '../model/limits.js';
import type { RelationSettings } from './relation-schema.js';

// The configuration once validated: defaults filled in, durations in milliseconds, paths absolute.

export interface DatabaseSettings {
  readonly url: string;
  readonly pool: number;
  readonly timezone: string;
  readonly onConnect: readonly string[];
  readonly settings: Readonly<Record<string, Scalar | { readonly claim: string }>>;
}

export interface RedisSettings {
  readonly url?: string;
  readonly cluster?: readonly string[];
  /** Each `host:port`, or a `redis://` URL. */
  readonly sentinels?: readonly string[];
  readonly name?: string;
  readonly prefix: string;
}

export interface StripeSettings {
  readonly apiKey: string;
  readonly webhookSecret?: string;
  readonly account?: string;
  readonly apiVersion?: string;
  readonly baseUrl?: string;
  readonly rate: number;
  readonly timeout: number;
}

export interface HttpSettings {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly batch?: number;
  readonly records?: string;
  readonly next?: string;
  readonly rate?: number;
  readonly timeout: number;
}

export interface JwtSettings {
  readonly secret?: string;
  readonly jwksUrl?: string;
  readonly issuer?: string;
  readonly audience?: string | readonly string[];
}

export interface AuthSettings {
  readonly apiKeys: readonly string[];
  readonly adminKeys: readonly string[];
  readonly jwt?: JwtSettings;
}

export const STRIPE_KINDS = [
  'customers',
  'subscriptions',
  'invoices',
  'charges',
  'payment_intents',
  'products',
  'prices',
] as const;

export type StripeKind = (typeof STRIPE_KINDS)[number];

export type TypeOverrides = Readonly<Record<string, 'string' | 'number' | 'boolean'>>;

export interface ResourceSettings {
  readonly table?: string;
  readonly sql?: string;
  /** For `table` and `sql`: its own, else the top-level one. */
  readonly database?: DatabaseSettings;
  readonly data?: readonly object[];
  readonly file?: string;
  readonly stripe?: StripeKind;
  readonly params?: Readonly<Record<string, unknown>>;
  readonly expand?: readonly string[];
  readonly http?: HttpSettings;
  readonly source?: { fetch(keys: readonly Record<string, Scalar>[], context: unknown): unknown };
  readonly id?: readonly string[];
  readonly fields?: readonly string[];
  readonly hidden: readonly string[];
  readonly types: TypeOverrides;
  readonly scope?: Readonly<Record<string, unknown>> | ((context: unknown) => unknown);
  readonly sort?: readonly string[];
  readonly expose?: boolean;
  /** Unset when nothing is cached. */
  readonly cache?: CachePolicy;
  readonly relations: Readonly<Record<string, RelationSettings>>;
}

export interface Settings {
  readonly database?: DatabaseSettings;
  readonly redis?: RedisSettings;
  readonly stripe?: StripeSettings;
  readonly auth?: AuthSettings | 'none';
  readonly cors?: readonly string[];
  readonly limits: Limits;
  readonly resources: Readonly<Record<string, ResourceSettings>>;
}
