import type { Fields } from './types/basics.js';
import type { CheckedConfig } from './types/checked-config.js';
import type { CustomLink, CustomSource } from './types/custom.js';

// These are for the compiler. What they are given is checked when the service starts, as a plain object would be.

/** Checks a configuration's keys and names as you type, and lets `createAttache` type its results. */
export function defineConfig<const C extends CheckedConfig<C>>(config: C): C {
  return config;
}

/** Records from your own code, for a resource's `source`. They are batched and cached like any remote source's. */
export function defineSource<Item extends object = Fields, Key extends object = Fields>(
  source: CustomSource<Item, Key>,
): NoInfer<CustomSource<Item, Key>> {
  return source;
}

/** Your own rule for which records belong to a parent, for a relation's `link`. */
export function defineLink<Parent extends object = Fields, Item extends object = Fields>(
  link: CustomLink<Parent, Item>,
): NoInfer<CustomLink<Parent, Item>> {
  return link;
}
