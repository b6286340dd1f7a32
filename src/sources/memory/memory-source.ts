import type { Row, Shape } from '../../model/field.js';
import type { Stage } from '../../model/relation.js';
import type { Source, Tuple } from '../../model/source.js';
import { applyTypes } from '../../query/apply-types.js';
import { TRUE } from '../../query/conditions.js';
import { toJsonValue } from '../../query/json.js';
import { firstLink } from '../../query/traversals.js';
import { finderFor } from './indexes.js';
import { inferShape, type ShapeSettings } from './infer-shape.js';
import { pageOf } from './page.js';

/** Records held in the process. They never change: a file that does gets a new source. */
export function memorySource(kind: string, rows: readonly Row[], shape: Shape): Source {
  return {
    kind,
    shape,
    capabilities: { fetch: true, list: true, stableRows: true },
    async fetch(keys, { traversal }, { parameters }) {
      const { condition, slots } = firstLink(traversal);
      if (condition === TRUE && slots.length === 0)
        return keys.map(() => pageOf(rows, traversal.stages[0] as Stage, parameters));
      const find = finderFor(rows, condition);
      return keys.map(([tuple]) => find(tuple as Tuple));
    },
  };
}

/** A source of any objects. They are copied, so that the indexes stay true whatever becomes of the originals. */
export function recordsSource(kind: string, records: readonly object[], resource: ShapeSettings): Source {
  const rows = records.map((record) => applyTypes(toJsonValue(record) as Row, resource.types));
  return memorySource(kind, rows, inferShape(rows, [], resource));
}
