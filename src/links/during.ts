import { z } from 'zod';
import type { Condition, FieldOperand } from '../model/condition.js';
import { all, any, compare, isNull } from '../query/conditions.js';
import { isNumeric } from '../query/convert.js';
import { plainField, typeOf, viewed } from '../query/operands.js';
import { requireComparable, requireSingle } from './key-types.js';
import { fieldName, type LinkContext, linkKind } from './link-kind.js';

const schema = z
  .strictObject({ at: fieldName, from: fieldName, to: fieldName })
  .describe("The parent's `at` lies between the target's `from` and `to`.");

function boundedBy(at: FieldOperand, end: FieldOperand, key: 'from' | 'to', context: LinkContext): Condition {
  requireSingle(end, context, key, 'Name a part of it with a dot.');
  requireComparable(at, end, context, key);
  const [atField, endField] = [typeOf(at), typeOf(end)];
  const asInstant = viewed(end, key === 'from' ? 'instant' : 'dayEnd');
  const asTheyAre =
    [atField.type, endField.type].some(isNumeric) || (atField.type === 'date' && endField.type === 'date');
  const readable = context.target.source.capabilities.pushdown?.canRead(asInstant) ?? true;
  if (!asTheyAre && !readable && atField.type === 'timestamp') {
    throw context.mistake(key, `"${end.field.name}" is not a date or a time. Cast it to one in a \`sql\` resource.`);
  }
  const bound = asTheyAre || !readable ? end : asInstant;
  // 2.5 lies between the integers 2 and 3.
  const as = typeOf(bound).type === 'integer' && atField.type !== 'integer' ? plainField(key, 'float') : typeOf(bound);
  // A value of no fixed type may be seconds since 1970. If it is text without a zone, it is in the zone of `end`.
  const mayBeNumber = atField.type === 'any' && bound === asInstant && endField.type !== 'text';
  const from = mayBeNumber ? viewed({ ...at, field: { ...at.field, zone: as.zone } }, 'instant') : at;
  const slot = context.slot({ from, as });
  return any([isNull(end), compare(bound, key === 'from' ? 'lte' : 'gte', slot)]);
}

export const during = linkKind({
  schema,
  fields: ({ at, from, to }) => ({
    parent: { names: [at], as: 'ordered' },
    target: { names: [from, to], as: 'ordered' },
  }),
  build(names, context) {
    const at = context.parentField(names.at, 'at');
    requireSingle(at, context, 'at', 'Name a part of it with a dot.');
    const ends = (['from', 'to'] as const).map((key) =>
      boundedBy(at, context.targetField(names[key], key), key, context),
    );
    return { condition: all(ends) };
  },
});
