import type { Condition, SortKey } from './condition.js';
import type { Shape } from './field.js';
import type { Limits } from './limits.js';
import type { Relation } from './relation.js';
import type { Source } from './source.js';
import type { Visibility } from './visibility.js';

export interface Resource {
  readonly name: string;
  readonly source: Source;
  readonly shape: Shape;
  readonly visibility: Visibility;
  /** Whether it has routes of its own. */
  readonly exposed: boolean;
  /** The default order, ending in the id. */
  readonly order: readonly SortKey[];
  /** A function is given the library's context, which is opaque here. */
  readonly scope?: Condition | ((context: unknown) => Promise<Condition>);
  readonly relations: ReadonlyMap<string, Relation>;
}

/** Everything that a request can name. Immutable: when a schema changes, a new one is built. */
export interface Catalog {
  readonly resources: ReadonlyMap<string, Resource>;
  readonly limits: Limits;
}
