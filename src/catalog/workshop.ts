import type { Resource } from '../model/resource.js';
import type { Reading } from '../query/parse/reading.js';

/** What relations are built with, while the catalog is still incomplete. */
export interface Workshop {
  /** Builds a relation when it is first named. */
  readonly reading: Reading;
  resource(name: string, at: string): Resource;
  /** The table between the ends of the pivot relation at this key. */
  pivotTable(at: string): Resource;
}
