import type { Chain, Hop, Link, Stage, Traversal } from '../../../model/catalog.js';
import type { Condition, FieldOperand, SortKey } from '../../../model/condition.js';
import { conjuncts, operandsOf } from '../../../query/conditions.js';
import { isNumeric } from '../../../query/convert.js';
import { isOfPair, isPlain, typeOf } from '../../../query/operands.js';
import { stageCondition } from '../../../query/order.js';
import {
  cuts,
  equalities,
  findsAtMostOne,
  firstLink,
  hopsOf,
  nearnessOf,
  readsList,
  stagesOf,
} from '../../../query/traversals.js';
import type { Table } from '../driver.js';
import { conditionSql } from './condition.js';
import { type Current, fromTable, type Writer } from './current.js';
import type { Dialect } from './dialect.js';
import { distanceSql } from './geo.js';
import { cut, distinct, idColumns, type Rows } from './rows.js';
import { fillFromParent, type SlotValues } from './slots.js';
import { type Sql, sql } from './sql.js';

/** Where a traversal sets out from: the rows so far, and the values for its first link. */
export interface Start extends Omit<Rows, 'current'> {
  readonly values: SlotValues;
  readonly parent?: Current;
}

/** Whether an index leads straight to one key's rows, and not merely to a larger part of the table. */
function hasIndexFor(link: Link, { indexes, uniques }: Table, dialect: Dialect): boolean {
  const equal = [...equalities(link).keys()];
  if (equal.length > 0) {
    const leads = (index: readonly string[]): boolean =>
      equal.every((name) => index.slice(0, equal.length).includes(name));
    const isNative = [...equalities(link).values()].every(({ value }) => dialect.keepsIndex?.(value.as) ?? true);
    return isNative && (indexes.some(leads) || uniques.some((fields) => fields.every((name) => equal.includes(name))));
  }
  const { lat, lng } = nearnessOf(link) ?? {};
  return [lat, lng].some(
    (axis) => axis && isNumeric(axis.field.type) && indexes.some(([first]) => first === axis.field.name),
  );
}

function joinHop({ link, target }: Hop, { values, parent, ...start }: Start, writer: Writer): Rows {
  const { dialect } = writer;
  const table = fromTable(target, writer);
  const { position } = values;
  const bare: Current = {
    ...table.current,
    previous: parent?.column,
    slot: (index) => values.slots[index] as Sql,
    position: position && (() => position),
  };
  const nearness = nearnessOf(link);
  const distance = nearness && distanceSql(nearness, bare, writer);
  const current: Current = { ...bare, distance: distance && (() => distance) };

  const from = [...start.from, ...values.from, table.from];
  const parts = conjuncts(link.condition);
  const where = parts.map((part) => {
    if (part.kind !== 'lists') return conditionSql(part, current, writer);
    const items = dialect.items(current.column(part.operand.field.name), part.operand, part.separator, writer.alias());
    from.push(items.from);
    return sql`${dialect.parse(items.text, part.value.as) as Sql} = ${values.slots[part.value.slot] as Sql}`;
  });
  const seeks = start.seeks && hasIndexFor(link, writer.tableOf(target), dialect);
  const repeats = start.repeats || position !== undefined || parts.some((part) => part.kind === 'lists');
  return {
    ...start,
    from,
    where: [...start.where, ...values.where, ...where],
    current,
    repeats,
    seeks,
    preference: undefined,
  };
}

/**
 * Whether the hop cannot reach a record twice, so that no DISTINCT is needed: its key, with the `pinned` fields that
 * all its parents share, is unique among them. So it is from `tickets` of one user to `events`, given a unique pair.
 */
function keepsApart({ link, parent }: Hop, pinned: readonly string[], writer: Writer): boolean {
  if (readsList(link)) return false;
  const exact = [...equalities(link).values()].flatMap(({ value }) => {
    const from = link.slots[value.slot]?.from as FieldOperand;
    return isPlain(from) && typeOf(from).type === value.as.type && ['integer', 'uuid'].includes(value.as.type)
      ? [from.field.name]
      : [];
  });
  // Only a constraint is believed here, not a declared id.
  return writer
    .tableOf(parent)
    .uniques.some((fields) => fields.every((name) => exact.includes(name) || pinned.includes(name)));
}

function joinChain({ hops, pivot }: Chain, start: Start, writer: Writer): Rows {
  const [first, ...later] = hops as [Traversal, ...Traversal[]];
  let rows = joinTraversal(first, start, writer);
  const isSingle = first.kind === 'hop' && !start.repeats && !start.values.position;
  let pinned = isSingle ? [...equalities(first.link).keys()] : [];
  let onlyOne = isSingle && findsAtMostOne(first);
  for (const hop of later) {
    const { current: parent, groups } = rows;
    const values = fillFromParent(firstLink(hop), parent, writer);
    // A hop's own limit is for each record before it.
    const next = joinTraversal(
      hop,
      {
        ...rows,
        groups: [...groups, ...idColumns(parent)],
        seeks: rows.seeks && !stagesOf(hop).some(cuts),
        values,
        parent,
      },
      writer,
    );
    const apart = onlyOne || hopsOf(hop).every((leaf, index) => keepsApart(leaf, index === 0 ? pinned : [], writer));
    rows = { ...next, groups: next.groups.slice(0, groups.length), repeats: next.repeats || !apart };
    onlyOne &&= hop.kind === 'hop' && findsAtMostOne(hop);
    pinned = [];
  }
  if (!pivot || hops.at(-1)?.kind === 'chain') return rows;
  const ofPivot = ({ operand, descending }: SortKey): SortKey[] =>
    operand.kind === 'field' ? [{ operand: { ...operand, ofPivot: true }, descending }] : [];
  return { ...rows, preference: (first.stages[0] as Stage).order.flatMap(ofPivot) };
}

export function filtered(all: Rows, condition: Condition, writer: Writer): Rows {
  // A record's distance or pivot is that of the row which is kept.
  const rows = operandsOf(condition).some(isOfPair) ? distinct(all, writer) : all;
  return {
    ...rows,
    where: [...rows.where, ...conjuncts(condition).map((part) => conditionSql(part, rows.current, writer))],
  };
}

/** The traversal's rows, with the last cut left to the caller, who may have a cheaper way to make it. */
export function joinUncut(traversal: Traversal, start: Start, writer: Writer): Rows {
  let rows = traversal.kind === 'hop' ? joinHop(traversal, start, writer) : joinChain(traversal, start, writer);
  for (const [index, stage] of traversal.stages.entries()) {
    rows = filtered(rows, stageCondition(stage), writer);
    if (index < traversal.stages.length - 1 && cuts(stage)) rows = cut(rows, stage, writer);
  }
  return rows;
}

export function joinTraversal(traversal: Traversal, start: Start, writer: Writer): Rows {
  const last = traversal.stages.at(-1) as Stage;
  const rows = joinUncut(traversal, start, writer);
  return cuts(last) ? cut(rows, last, writer) : rows;
}
