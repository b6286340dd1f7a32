import type { RelationSettings } from '../config/relation-schema.js';
import type { Chain, Resource } from '../model/catalog.js';
import { configError } from '../model/errors.js';
import type { Field } from '../model/record.js';
import { within } from '../model/visibility.js';
import { fieldOperand } from '../query/operands.js';
import { sortKeys, thenBy } from '../query/order.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { openStage, refined, unordered } from '../query/traversals.js';
import { type Builder, buildHop, requireField } from './build-link.js';

type PivotSettings = NonNullable<RelationSettings['pivot']>;

function shownField(table: Resource, name: string, at: string): Field {
  const { field, path } = requireField(table, name, at);
  if (path.length > 0) throw configError(at, `name whole columns, not "${name}".`);
  const seen = within(table.visibility, name);
  if (seen && (!seen.showsRest || seen.children.size > 0)) {
    const problem = `"${table.name}" shows only parts of "${name}", but \`_pivot\` would show all of it.`;
    throw configError(at, `${problem} Leave it out, or include "${table.name}" by a relation of its own.`);
  }
  // The resource's own field has the type that `types` gave it.
  return table.shape.fields.get(name) ?? field;
}

/** Many-to-many is a chain of two: into the table, and out of it. */
export function pivotTraversal(
  parent: Resource,
  target: Resource,
  pivot: PivotSettings,
  at: string,
  builder: Builder,
): Chain {
  const table = builder.pivotTable(pivot.table, at);

  function columnsFor(end: Resource, key: 'from' | 'to'): [id: string, column: string][] {
    const { id } = end.shape;
    const columns = pivot[key].map((name) => requireField(table, name, `${at}.pivot.${key}`) && name);
    if (columns.length === id.length) return id.map((name, index) => [name, columns[index] as string]);
    const mend =
      id.length === 0 ? `"${end.name}" has no id. Give it one.` : `expected a column for each of: ${id.join(', ')}.`;
    throw configError(`${at}.pivot.${key}`, mend);
  }

  const shown = (pivot.fields ?? []).map((name) => shownField(table, name, `${at}.pivot.fields`));
  // Where a pair has several rows, the first in this order gives `_pivot`.
  const sortable = shown.filter(({ type }) => type !== 'json' && type !== 'array');
  const order = thenBy(
    table.order,
    sortable.flatMap((field) => sortKeys({ operand: fieldOperand(field), descending: false })),
  );
  const where = parseFilter({ resource: table }, pivot.filter ?? {}, `${at}.pivot.filter`, builder.parser);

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
    pivot: shown.length > 0 ? shown : undefined,
  };
}
