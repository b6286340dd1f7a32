import type { Catalog, Hop, Resource } from '../../model/catalog.js';
import type { Condition, Operand, SortKey } from '../../model/condition.js';
import { conjuncts, leaves } from '../../query/conditions.js';
import { isNumeric } from '../../query/convert.js';
import { isPlain } from '../../query/operands.js';
import { idOrder } from '../../query/order.js';
import { cuts, equalities, hopsOf, nearnessOf } from '../../query/traversals.js';
import { raw } from '../../sources/sql/render/sql.js';
import { isSqlSource, type SqlSource } from '../../sources/sql/sql-source.js';
import { isKey } from '../sql.js';
import { type IndexPart, needsPrefix } from './index-statement.js';

const MOST_SORT_COLUMNS = 3;

/** An index that some statement would use. */
export interface Candidate {
  /** The relation or the order that it is for. */
  readonly usedBy: string;
  readonly source: SqlSource;
  /** Columns compared with a key, which may lead the index in any order. */
  readonly equal: readonly string[];
  /** Columns that a filter or the scope holds constant. An index may have them in front, but need not. */
  readonly fixed: readonly string[];
  /** What is then read in order or by range. An index that has the first is good enough. */
  readonly ordered: readonly IndexPart[];
}

/** A statement that has to convert a column before comparing it gains nothing from an index. */
function bareColumn({ database }: SqlSource, operand: Operand): string | undefined {
  if (operand.kind !== 'field' || operand.ofPivot) return undefined;
  const column = raw('');
  return database.dialect.read(column, operand) === column ? operand.field.name : undefined;
}

function fixedBy({ scope }: Resource, where: readonly Condition[]): string[] {
  return [...where, ...(typeof scope === 'object' ? [scope] : [])].flatMap(conjuncts).flatMap((part) => {
    const pins = part.kind === 'null' || (part.kind === 'compare' && part.comparator === 'eq');
    return pins && isPlain(part.operand) ? part.operand.field.name : [];
  });
}

/** The leading sort keys that an index can provide. */
function sortParts(source: SqlSource, order: readonly SortKey[]): IndexPart[] {
  const parts: IndexPart[] = [];
  for (const { operand, descending } of order) {
    const column = source.table.columns.get(bareColumn(source, operand) ?? '');
    if (!column || needsPrefix(column, source.database.driver.vendor)) break;
    if (column.nullable && !descending && !source.database.dialect.has.nullsLast) break;
    parts.push({ column: column.name, descending });
  }
  return parts;
}

/** The bounding box of `near`, or the start of `during`. */
function rangeParts(source: SqlSource, { link }: Hop): IndexPart[] {
  const near = nearnessOf(link);
  if (near) {
    const fields = [near.lat, near.lng].filter(({ path }) => path.length === 0).map(({ field }) => field);
    return fields.filter(({ type }) => isNumeric(type)).map(({ name }) => ({ column: name }));
  }
  return leaves(link.condition).flatMap((leaf) => {
    const column = leaf.kind === 'compare' && leaf.comparator === 'lte' && bareColumn(source, leaf.operand);
    return column ? { column } : [];
  });
}

function hopCandidate(usedBy: string, hop: Hop): Candidate {
  const source = hop.target.source as SqlSource;
  const [stage] = hop.stages;
  const equal = [...equalities(hop.link).values()].flatMap(({ operand }) => bareColumn(source, operand) ?? []);
  // Only a lateral join stops reading at each parent's limit, and only a chosen order is worth a wider index.
  const order = stage && cuts(stage) && source.database.dialect.has.lateral ? sortParts(source, stage.order) : [];
  const chosen = order[0] && !source.shape.id.includes(order[0].column) ? order : [];
  return {
    usedBy,
    source,
    equal,
    fixed: fixedBy(hop.target, stage ? [stage.where] : []),
    ordered: equal.length > 0 ? chosen.filter(({ column }) => !equal.includes(column)) : rangeParts(source, hop),
  };
}

const isStored = ({ source }: Resource): boolean => isSqlSource(source) && source.table.isTable;

function* candidatesOf(resource: Resource): Generator<Candidate> {
  const { name, exposed, order, shape } = resource;
  if (exposed && isStored(resource)) {
    const source = resource.source as SqlSource;
    const own = { source, fixed: fixedBy(resource, []) };
    const ordered = sortParts(source, order).slice(0, MOST_SORT_COLUMNS);
    yield { ...own, usedBy: `the order of ${name}`, equal: [], ordered };
    const id = idOrder(shape).flatMap(({ operand }) => bareColumn(source, operand) ?? []);
    if (!isKey(source.table, shape.id)) {
      yield { ...own, usedBy: `the id of ${name}`, equal: id.slice(0, 1), ordered: [] };
    }
  }
  for (const relation of resource.relations.values()) {
    for (const hop of relation.traversals.flatMap(hopsOf)) {
      if (isStored(hop.target)) yield hopCandidate(`${name}.${relation.name}`, hop);
    }
  }
}

export function indexCandidates({ resources }: Catalog): Candidate[] {
  return [...resources.values()]
    .flatMap((resource) => [...candidatesOf(resource)])
    .filter(({ equal, ordered }) => equal.length + ordered.length > 0);
}
