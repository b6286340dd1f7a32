import type { Resource, Traversal } from '../../model/catalog.js';
import type { Aggregate, SortKey } from '../../model/condition.js';
import type { Field, Match } from '../../model/record.js';
import type { ReadRequest } from '../../model/service.js';
import type { Visibility } from '../../model/visibility.js';
import type { Cursors } from '../../query/cursor.js';

/** A checked request. It holds no claim, cursor or time, so all callers who ask the same can share it. */
export interface ReadPlan {
  readonly resource: Resource;
  readonly action: ReadRequest['action'];
  /** For `related`: finds the record that the relation starts from. */
  readonly parent?: Include;
  /** The root records: a page of them, or at most one for each id or row. */
  readonly root: Page | Include;
  readonly strict: boolean;
  readonly explain: boolean;
}

export interface Page {
  /** The whole listing. Binding cuts it to the page. */
  readonly records: Include;
  readonly size: number;
  readonly offset: number;
  readonly total?: Aggregate;
  /** The order whose values a cursor holds. Unset where cursors go by position. */
  readonly seeksBy?: readonly SortKey[];
  readonly cursors: Cursors;
  /** The cursor for the page after one that began at `offset` and ended with `last`. */
  cursorAfter(last: Match, offset: number): string;
}

/** A relation as a request asks for it. It has a branch for each traversal. */
export interface Include {
  readonly path: string;
  readonly toOne: boolean;
  readonly branches: readonly Branch[];
  /** Set when a parent may have records in several branches, which are then cut together. */
  readonly mixed?: { readonly limit?: number };
}

export interface Branch {
  readonly traversal: Traversal;
  readonly projection: Projection;
  readonly record: RecordPlan;
}

/** What to fetch of each record. */
export interface Projection {
  /** Those that the engine reads, such as the keys of the next includes. */
  readonly fields: readonly string[];
  /** Those that are only shown. */
  readonly shown?: Visibility;
  /** Whether a database is to add what it computed in order to sort, for a cursor. */
  readonly sortValues?: boolean;
}

/** What is shown of each record, and what is attached to it. */
export interface RecordPlan {
  readonly resource: Resource;
  readonly path: string;
  readonly visibility: Visibility;
  readonly distance: boolean;
  readonly pivot?: readonly Field[];
  readonly includes: readonly (Include & { readonly name: string })[];
  readonly aggregates: readonly Aggregate[];
}

/** The id always comes along, since it is what tells one record from another. */
export function projectionOf({ target }: Traversal, fields: Iterable<string> = [], sortValues = false): Projection {
  return { fields: [...new Set([...target.shape.id, ...fields])], sortValues };
}

/** The traversals that start from these records, each with the name of its relation. */
export function traversalsFrom({ includes, aggregates }: RecordPlan): { name: string; traversal: Traversal }[] {
  return [
    ...includes.flatMap(({ name, branches }) => branches.map(({ traversal }) => ({ name, traversal }))),
    ...aggregates.flatMap(({ relation, inputs }) => inputs.map(({ traversal }) => ({ name: relation, traversal }))),
  ];
}
