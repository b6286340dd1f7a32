import type { Link, Slot } from '../../../model/catalog.js';
import type { FieldOperand } from '../../../model/condition.js';
import { compare, literal } from '../../../query/conditions.js';
import { isNumeric, isTemporal } from '../../../query/convert.js';
import { typeOf, viewed } from '../../../query/operands.js';
import { conditionSql } from './condition.js';
import type { Current, Writer } from './current.js';
import type { Dialect } from './dialect.js';
import { raw, type Sql, sql } from './sql.js';
import { carriedAs } from './values.js';

/** The values of a link's slots, and what a query needs in order to have them. */
export interface SlotValues {
  readonly from: readonly Sql[];
  readonly where: readonly Sql[];
  readonly slots: readonly Sql[];
  /** Set when a parent may have several tuples. */
  readonly position?: Sql;
}

// SQL and JSON write these types differently, so a key cannot be converted from them by way of text.
const WRITTEN_DIFFERENTLY = ['float', 'timestamp', 'binary'];

/** What `convertStored` does to a parent's value, in SQL; undefined where that cannot be done exactly. */
function converted(column: Sql, operand: FieldOperand, slot: Slot, dialect: Dialect): Sql | undefined {
  const [from, to] = [typeOf(operand), carriedAs(slot.as)];
  if (!dialect.canRead(operand)) return undefined;
  const akin = from.type === to.type || [isNumeric, isTemporal].some((is) => is(from.type) && is(to.type));
  if (akin && !(to.type === 'date' && from.type !== 'date'))
    return dialect.align(dialect.read(column, operand), from, to);
  return WRITTEN_DIFFERENTLY.includes(from.type)
    ? undefined
    : dialect.parse(dialect.read(column, viewed(operand, 'text')), to);
}

export function canFill({ slots, code }: Link, dialect: Dialect): boolean {
  const nothing = raw('');
  const fills = (slot: Slot): unknown =>
    slot.from &&
    (slot.separator === undefined
      ? converted(nothing, slot.from, slot, dialect)
      : dialect.parse(nothing, carriedAs(slot.as)));
  return !code && slots.every(fills);
}

/** Fills a link's slots from a parent in the same statement, with the keys that the engine would have made of it. */
export function fillFromParent({ slots, when }: Link, parent: Current, writer: Writer): SlotValues {
  const { dialect } = writer;
  const from: Sql[] = [];
  const where = when ? [conditionSql(compare(when.operand, 'eq', literal(when.text)), parent, writer)] : [];
  let position: Sql | undefined;
  const values = slots.map((slot) => {
    const operand = slot.from as FieldOperand;
    const column = parent.column(operand.field.name);
    if (slot.separator === undefined) {
      const canBeEmpty = ['text', 'any', 'binary'].includes(typeOf(operand).type);
      if (canBeEmpty)
        where.push(
          sql`LENGTH(${dialect.read(column, typeOf(operand).type === 'any' ? viewed(operand, 'text') : operand)}) > 0`,
        );
      const value = converted(column, operand, slot, dialect) as Sql;
      // A range that is open at both ends would otherwise hold even null.
      if (!canBeEmpty || slot.as.type !== 'text') where.push(sql`${value} IS NOT NULL`);
      return value;
    }
    const items = dialect.items(column, operand, slot.separator, writer.alias());
    from.push(items.from);
    position = items.position;
    return dialect.parse(items.text, carriedAs(slot.as)) as Sql;
  });
  return { from, where, slots: values, position };
}
