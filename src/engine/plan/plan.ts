import type { Field } from '../../model/field.js';
import type { Route } from '../../model/relation.js';
import type { Resource } from '../../model/resource.js';
import type { Visibility } from '../../model/visibility.js';
import type { Needs } from '../lifecycle/needs.js';

/** What is shown of the records that one route gives. */
export interface Level {
  readonly resource: Resource;
  readonly visibility: Visibility;
  readonly distance: boolean;
  readonly pivot?: readonly Field[];
  readonly includes: readonly Include[];
  readonly counts: readonly Include[];
}

export interface Branch {
  readonly route: Route;
  readonly needs: Needs;
  readonly level: Level;
}

/** A relation as a request asks for it. It has a branch for each route. */
export interface Include {
  readonly name: string;
  readonly path: string;
  readonly toOne: boolean;
  readonly branches: readonly Branch[];
  /** Set when a parent may have records in several branches, which are then cut together. */
  readonly mixed?: { readonly limit?: number };
}
