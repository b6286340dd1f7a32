import type { Condition, FieldOperand, Parameter, SortKey } from './condition.js';
import type { Limits } from './limits.js';
import type { Field, Row, Shape } from './record.js';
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

/** Filter, then sort, then cut: for each parent on its own. */
export interface Stage {
  readonly where: Condition;
  readonly order: readonly SortKey[];
  /** The values of `order` for the last record of the page before; null where that record has null. */
  readonly after?: readonly (Parameter | null)[];
  readonly offset?: number;
  readonly limit?: number;
}

/** One value of a key. */
export interface Slot {
  /** What the value is converted to; a value that cannot be matches nothing. */
  readonly as: Field;
  /** Where in the parent it comes from. Unset when code supplies it. */
  readonly from?: FieldOperand;
  /** Set when `from` holds a list, each element of which gives a key. */
  readonly separator?: string;
}

/** A link as plain data: a condition on the target, with slots that each parent fills. */
export interface Link {
  readonly slots: readonly Slot[];
  readonly condition: Condition;
  /** Only parents whose field has exactly this text are linked. */
  readonly when?: { readonly operand: FieldOperand; readonly text: string };
  readonly code?: LinkCode;
}

/** The user's part of a link. Its `context` is the library's, and opaque here. */
export interface LinkCode {
  /** The fields of the parent that it is given. */
  readonly reads: readonly string[];
  conditions(parent: Row, context: unknown): Promise<readonly Condition[]>;
  /** Has the last word on a parent's records. */
  readonly matcher?: (parent: Row) => (record: Row) => boolean;
}

interface TraversalBase {
  readonly parent: Resource;
  readonly target: Resource;
  /** What defines the relation. There is more than one only after a stage that cuts. */
  readonly stages: readonly Stage[];
}

export interface Hop extends TraversalBase {
  readonly kind: 'hop';
  readonly link: Link;
}

export interface Chain extends TraversalBase {
  readonly kind: 'chain';
  readonly hops: readonly Traversal[];
  /** Fields of the last table but one, shown under `_pivot`. */
  readonly pivot?: readonly Field[];
  /** Whether the last hop's `_distance_m` is shown. */
  readonly distance?: boolean;
}

/** A way from one resource's records to another's. */
export type Traversal = Hop | Chain;

export interface Relation {
  readonly name: string;
  readonly toOne: boolean;
  readonly filterable: boolean;
  /** One, or for a morph one for each type. */
  readonly traversals: readonly Traversal[];
  /** Whether one parent can have records by several of the traversals. They then follow each other, traversal by traversal. */
  readonly mixed: boolean;
}
