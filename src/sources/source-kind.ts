import type { z } from 'zod';
import type { RedisConnection } from '../cache/connect-redis.js';
import type { CommonSettings } from '../config/resource-schema.js';
import type { Schemas } from '../config/values.js';
import type { Cache } from '../model/cache.js';
import type { Limits } from '../model/limits.js';
import type { Logger, Monitor } from '../model/logger.js';
import type { Service } from '../model/service.js';
import type { Source } from '../model/source.js';

type None = Record<never, never>;
type Unchecked = Readonly<Record<string, unknown>>;
type AnyOf<Keys extends Schemas> = { readonly [Key in keyof Keys]?: z.output<Keys[Key]> };
type OneOf<Keys extends Schemas> = { [Key in keyof Keys]: Record<Key, z.output<Keys[Key]>> }[keyof Keys];
type Resolvers<Keys> = { [Key in keyof Keys]?: (folder: string, value: z.output<Keys[Key]>) => z.output<Keys[Key]> };

/** What the service gives to a kind of source. */
export interface SourceContext<Keys extends Schemas = None, TopLevel extends Schemas = None> {
  readonly settings: AnyOf<TopLevel> & {
    readonly limits: Limits;
    readonly resources: Readonly<Record<string, CommonSettings & AnyOf<Keys>>>;
  };
  readonly cache: Cache;
  readonly redis?: RedisConnection;
  readonly logger: Logger;
  readonly monitor: Monitor;
  /** Puts new sources in service, by resource name. Throws, and keeps the old ones, if the configuration does not fit. */
  replace(resources: Iterable<readonly [string, Source]>, pivots?: ReadonlyMap<string, Source>): void;
  /** `close` is called when the service closes, or fails to start. */
  onClose(close: () => unknown): void;
}

/** What the service asks of a kind as a whole. */
export interface Hooks extends Pick<Service, 'stripeWebhook'> {
  /** Reads the shapes again, after a source has reported `schema_changed`. */
  refresh?(): Promise<void>;
  /** Whether each server that it needs is up, by a name that is safe to show. */
  readiness?(): Promise<Record<string, boolean>>;
}

/** `key` names a server in the configuration, and `ping` gives the name of the product that answers. */
export type Ping = { readonly key: string; ping(): Promise<string> };

/** Only `keys` and `open` are required. Validation, the JSON Schema and the public types follow from the schemas. */
export interface SourceKind<
  Keys extends Schemas = Schemas,
  Options extends Schemas = Schemas,
  TopLevel extends Schemas = Schemas,
  Shared = unknown,
> {
  /** A resource with one of these keys is of this kind. */
  readonly keys: Keys;
  /** Optional keys that a resource may have only beside one of `keys`. */
  readonly options?: Options;
  /** Optional keys at the top level of the configuration. One named like an option is that option's default. */
  readonly topLevel?: TopLevel;
  /** Its resources have no routes, and are cached by default. */
  readonly remote?: boolean;
  /** Its sources have `warm`. */
  readonly warmable?: boolean;
  /** Its name in messages; by default, its name in the registry. */
  readonly title?: string;
  /** Keys, also nested ones, whose values an error message may quote. All its others are treated as secrets. */
  readonly quotable?: readonly string[];
  /** For each key that holds a path, how to make it absolute. `folder` is the configuration's. */
  readonly paths?: NoInfer<Resolvers<Keys & Options & TopLevel>>;
  /** Mistakes in how a resource's settings go together. It sees them unvalidated, so that all are reported at once. */
  check?(resource: Unchecked, config: Unchecked): Iterable<{ key: string; problem: string }>;
  /** For `attache check`: the servers that start-up needs. */
  pings?(settings: SourceContext<Keys & Options, TopLevel>['settings']): Iterable<Ping>;
  /** Makes what its resources share. It may give nothing if the kind is not set up, and `check` then refuses them. */
  start?(context: SourceContext<Keys & Options, TopLevel>): Promise<(Shared & Hooks) | undefined>;
  open(
    resource: { readonly name: string } & CommonSettings & AnyOf<Keys & Options> & OneOf<Keys>,
    context: SourceContext<Keys & Options, TopLevel>,
    shared: Shared,
  ): Source | Promise<Source>;
}

/** Lets the compiler take the types of the settings from the schemas. */
export function sourceKind<
  Keys extends Schemas,
  Options extends Schemas = None,
  TopLevel extends Schemas = None,
  Shared = undefined,
>(kind: SourceKind<Keys, Options, TopLevel, Shared>): SourceKind<Keys, Options, TopLevel> {
  return kind;
}
