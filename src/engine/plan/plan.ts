import type { Field } from '../../model/field.js';
import type { Traversal } from '../../model/relation.js';
import type { Resource } from '../../model/resource.js';
import type { Visibility } from '../../model/visibility.js';
import type { Needs } from '../lifecycle/needs.js';

/** What is shown of the records that one traversal gives. */
export interface Level {
  readonly resource: Resource;
  readonly visibility: Visibility;
  readonly distance: boolean;
  readonly pivot?: readonly Field[];
  readonly includes: readonly Include[];
  readonly counts: readonly Include[];
}

export interface Branch {
  readonly traversal: Traversal;
  readonly needs: Needs;
  readonly level: Level;
}

/** A relation as a request asks for it. It has a branch for each traversal. */
export interface Include {
  readonly name: string;
  readonly path: string;
  readonly toOne: boolean;
  readonly branches: readonly Branch[];
  /** Set when a parent may have records in several branches, which are then cut together. */
  readonly mixed?: { readonly limit?: number };
}
