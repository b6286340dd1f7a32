import type { RelationSettings } from '../config/relation-schema.js';
import { configError } from '../model/errors.js';
import type { Chain } from '../model/relation.js';
import type { Resource } from '../model/resource.js';
import { typeOf } from '../query/operands.js';
import { sortKeys, thenBy } from '../query/order.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { openStage, refined, unordered } from '../query/routes.js';
import { buildHop, requireField } from './build-link.js';
import type { Workshop } from './workshop.js';

type PivotSettings = NonNullable<RelationSettings['pivot']>;

/** Many-to-many is a chain of two: into the table, and out of it. */
export function pivotRoute(
  parent: Resource,
  target: Resource,
  pivot: PivotSettings,
  at: string,
  shop: Workshop,
): Chain {
  const table = shop.pivotTable(at);

  function columnsFor(end: Resource, key: 'from' | 'to'): [id: string, column: string][] {
    const { id } = end.shape;
    const columns = pivot[key].map((name) => requireField(table, name, `${at}.pivot.${key}`) && name);
    if (columns.length === id.length) return id.map((name, index) => [name, columns[index] as string]);
    const mend =
      id.length === 0 ? `"${end.name}" has no id. Give it one.` : `expected a column for each of: ${id.join(', ')}.`;
    throw configError(`${at}.pivot.${key}`, mend);
  }

  const shown = (pivot.fields ?? []).map((name) => {
    const operand = requireField(table, name, `${at}.pivot.fields`);
    if (operand.path.length > 0) throw configError(`${at}.pivot.fields`, `name whole columns, not "${name}".`);
    return operand;
  });
  // Where a pair has several rows, the first in this order gives `_pivot`.
  const sortable = shown.filter((operand) => !['json', 'array'].includes(typeOf(operand).type));
  const order = thenBy(
    table.order,
    sortable.flatMap((operand) => sortKeys({ operand, descending: false })),
  );
  const where = parseFilter({ resource: table }, pivot.filter ?? {}, `${at}.pivot.filter`, shop.reading);

  const into = buildHop(parent, table, { match: Object.fromEntries(columnsFor(parent, 'from')) }, at);
  const outOf = buildHop(
    table,
    target,
    { match: Object.fromEntries(columnsFor(target, 'to').map(([id, column]) => [column, id])) },
    at,
  );
  return {
    kind: 'chain',
    parent,
    target,
    hops: [refined(into, { where, order: shown.length > 0 ? order : [] }), unordered(outOf)],
    stages: [openStage(target.order)],
    pivot: shown.length > 0 ? shown.map((operand) => operand.field) : undefined,
  };
}
