import type { Settings } from '../config/settings.js';
import type { Catalog } from '../model/catalog.js';
import type { Source } from '../model/source.js';
import { buildCatalog, type Sources } from './build-catalog.js';

export interface LiveCatalog {
  /** The first call builds it, so all sources must have been put by then. */
  current(): Catalog;
  /** Once there is a catalog, sources that the configuration does not fit are refused, and the old ones stay. */
  put(resources: Iterable<readonly [string, Source]>, pivots?: Sources['pivots']): void;
}

/** A request in flight keeps the catalog that it began with. */
export function createLiveCatalog(settings: Settings): LiveCatalog {
  let sources: Sources = { resources: new Map(), pivots: new Map() };
  let catalog: Catalog | undefined;
  return {
    current() {
      catalog ??= buildCatalog(settings, sources);
      return catalog;
    },
    put(resources, pivots = sources.pivots) {
      const next = { resources: new Map([...sources.resources, ...resources]), pivots };
      catalog &&= buildCatalog(settings, next);
      sources = next;
    },
  };
}
