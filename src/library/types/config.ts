import type { Awaitable, Filter, Names, Untyped } from './basics.js';
import type { Context, CustomLink, CustomSource } from './custom.js';
import type { LinksConfig } from './links.js';

// The configuration as it is written. The type parameters are narrowed by `CheckedConfig`.

/** May come from `process.env`; if it is missing there and needed, start-up says so. */
type Text = string | undefined;
type Amount = number | Text;
/** Such as `250ms`, `30s`, `5m`, `1h` or `7d`. */
type Duration = Text;
type List = Text | readonly Text[];

export type StripeKind =
  'customers' | 'subscriptions' | 'invoices' | 'charges' | 'payment_intents' | 'products' | 'prices';

export type TypeName = 'string' | 'number' | 'boolean';

interface DatabaseConfig {
  readonly url: Text;
  /** The most connections open at once; 10 by default. */
  readonly pool?: Amount;
  /** The zone of timestamps that are stored without one; UTC by default. */
  readonly timezone?: Text;
  /** Statements that run once on each new connection. */
  readonly onConnect?: List;
  /** Settings that hold for one request's statements, as row-level security reads them. */
  readonly settings?: Readonly<Record<string, Amount | boolean | { readonly claim: string }>>;
}

interface RedisConfig {
  readonly url?: Text;
  readonly cluster?: List;
  readonly sentinels?: List;
  /** The name under which the Sentinels know the master. */
  readonly name?: Text;
  readonly prefix?: Text;
}

interface StripeConfig {
  readonly apiKey: Text;
  readonly webhookSecret?: Text;
  readonly account?: Text;
  readonly apiVersion?: Text;
  readonly baseUrl?: Text;
  /** Calls a second, for all replicas on one Redis; 20 by default. */
  readonly rate?: Amount;
  readonly timeout?: Duration;
}

interface AuthConfig {
  readonly apiKeys?: List;
  readonly adminKeys?: List;
  readonly jwt?: { readonly secret?: Text; readonly jwksUrl?: Text; readonly issuer?: Text; readonly audience?: List };
}

interface LimitsConfig {
  readonly pageSize?: Amount;
  readonly depth?: Amount;
  readonly includes?: Amount;
  readonly conditions?: Amount;
  readonly records?: Amount;
  readonly scan?: Amount;
  readonly calls?: Amount;
  readonly timeout?: Duration;
  readonly upstreamBytes?: Amount;
  readonly responseBytes?: Amount;
  readonly fileBytes?: Amount;
  readonly cacheBytes?: Amount;
}

interface HttpConfig {
  /** `{field}` stands for the key's value. */
  readonly url: Text;
  readonly headers?: Readonly<Record<string, Amount>>;
  /** So many comma-joined values may take the place of `{field}`. */
  readonly batch?: Amount;
  /** The path to the records in the body. */
  readonly records?: Text;
  /** The path to the next page's URL in the body. */
  readonly next?: Text;
  readonly rate?: Amount;
  readonly timeout?: Duration;
}

export interface RelationConfig<Target = string, Through = readonly string[]> extends LinksConfig {
  /** The resource of which each parent has at most one record. */
  readonly one?: Target;
  /** The resource of which each parent has a list of records. */
  readonly many?: Target;
  /** What parts the items of a list in text; a comma by default. */
  readonly separator?: Text;
  /** Many-to-many, by way of a table. */
  readonly pivot?: {
    readonly table: string;
    readonly from: Names;
    readonly to: Names;
    readonly fields?: Names;
    readonly filter?: Filter;
  };
  readonly link?: CustomLink<Untyped, Untyped>;
  /** A chain of relation names. */
  readonly through?: Through;
  /** The parent's `type` field picks the target. */
  readonly morph?: { readonly type: string; readonly id: string; readonly to: Readonly<Record<string, Target>> };
  readonly filter?: Filter;
  readonly sort?: Names;
  readonly limit?: Amount;
  /** Lets requests filter parents by this relation although that spends calls. */
  readonly filterable?: boolean;
}

export interface ResourceConfig<
  Relations = Readonly<Record<string, RelationConfig>>,
  Kind = StripeKind,
  Type = TypeName,
  Off = false,
> {
  /** A table or a view, as `name` or `schema.name`. */
  readonly table?: string;
  /** A SELECT to use as a table. */
  readonly sql?: string;
  readonly database?: Text | DatabaseConfig;
  readonly data?: readonly object[];
  /** A CSV, TSV, JSON or JSON Lines file, reloaded when it changes. */
  readonly file?: Text;
  readonly stripe?: Kind;
  /** Parameters of Stripe's list call. */
  readonly params?: Filter;
  /** What Stripe should expand in every call. */
  readonly expand?: Names;
  readonly http?: HttpConfig;
  readonly source?: CustomSource<Untyped, Untyped>;
  /** By default the primary key, else `id`. */
  readonly id?: Names;
  /** Only these fields are shown. */
  readonly fields?: Names;
  /** These fields are never shown. */
  readonly hidden?: Names;
  readonly types?: Readonly<Record<string, Type>>;
  /** A filter that holds on every path to these records. A function may also allow all or none of them. */
  readonly scope?: Filter | ((context: Context) => Awaitable<Filter | boolean>);
  readonly sort?: Names;
  /** Whether the resource has routes of its own. */
  readonly expose?: boolean;
  readonly cache?: Off | { readonly ttl?: Duration; readonly stale?: Duration };
  readonly relations?: Relations;
}

export interface Config<Resources = Readonly<Record<string, ResourceConfig>>, None = 'none'> {
  readonly $schema?: string;
  /** `postgres://…`, `mysql://…` or `sqlite:./app.db`. */
  readonly database?: Text | DatabaseConfig;
  /** A cache that replicas share. Without it, the cache is in the process. */
  readonly redis?: Text | RedisConfig;
  readonly stripe?: StripeConfig | undefined;
  readonly auth?: None | AuthConfig | undefined;
  readonly cors?: List;
  readonly limits?: LimitsConfig | undefined;
  readonly resources: Resources;
}
