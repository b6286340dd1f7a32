import type { Resource } from '../model/resource.js';
import type { ParseContext } from '../query/parse/context.js';

/** What relations are built with, while the catalog is still incomplete. */
export interface CatalogBuilder {
  /** Builds a relation when it is first named. */
  readonly parseContext: ParseContext;
  resource(name: string, at: string): Resource;
  /** The table between the ends of the pivot relation at this key. */
  pivotTable(at: string): Resource;
}
