import type { Row, Shape } from '../../model/field.js';
import type { Stage } from '../../model/relation.js';
import type { Source, Tuple } from '../../model/source.js';
import { TRUE } from '../../query/conditions.js';
import { firstLink } from '../../query/routes.js';
import { finderFor } from './indexes.js';
import { pageOf } from './page.js';

export interface Dataset {
  readonly rows: readonly Row[];
  readonly shape: Shape;
}

/** Records held in the process. They never change: a file that does gets a new source. */
export function memorySource(kind: string, { rows, shape }: Dataset): Source {
  return {
    kind,
    shape,
    async fetch(keys, { route }) {
      const { pattern, slots } = firstLink(route);
      if (pattern === TRUE && slots.length === 0) return keys.map(() => pageOf(rows, route.stages[0] as Stage));
      const find = finderFor(rows, pattern);
      return keys.map(([tuple]) => find(tuple as Tuple));
    },
  };
}
