import type { Comparator, Comparison, Condition, FieldOperand, Membership, Operand } from '../../../model/condition.js';
import { toNumber } from '../../../query/convert.js';
import { isPlain, typeOf, viewed } from '../../../query/operands.js';
import type { Current, Writer } from './current.js';
import { nearSql } from './geo.js';
import { columnOf, operandSql } from './operand.js';
import { joined, raw, type Sql, sql } from './sql.js';
import { amongSql, FLOAT, TEXT, valueSql } from './values.js';

const SIGNS: Partial<Record<Comparator, string>> = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };

function isDynamic(operand: Operand): operand is FieldOperand {
  return operand.kind === 'field' && typeOf(operand).type === 'any';
}

function isIndexed(operand: Operand, current: Current, writer: Writer): boolean {
  return isPlain(operand) && writer.tableOf(current.resource).indexes.some(([first]) => first === operand.field.name);
}

function comparisonSql({ operand, comparator, value }: Comparison, current: Current, writer: Writer): Sql {
  const { dialect } = writer;
  const given =
    value.kind === 'slot'
      ? operandSql(value, current, writer)
      : valueSql(value.kind === 'literal' ? value.value : value, typeOf(operand), writer);
  const sign = SIGNS[comparator];
  if (!sign)
    return sql`${dialect.locate(operandSql(operand, current, writer), given)} ${raw(comparator === 'contains' ? '> 0' : '= 1')}`;
  if (!isDynamic(operand)) return sql`${operandSql(operand, current, writer)} ${raw(sign)} ${given}`;

  if (sign === '=' && dialect.equalsLoosely && isIndexed(operand, current, writer))
    return dialect.equalsLoosely(columnOf(operand, current), given);
  const asText = sql`${operandSql(viewed(operand, 'text'), current, writer)} ${raw(sign)} ${given}`;
  // A plain equality lets the planner hash or index the keys.
  if (sign === '=' && value.kind === 'slot') return asText;
  return sql`COALESCE(${operandSql(viewed(operand, 'ifNumber'), current, writer)} ${raw(sign)} ${dialect.parse(given, FLOAT) as Sql}, ${asText})`;
}

function membershipSql({ operand, values }: Membership, current: Current, writer: Writer): Sql {
  if (!isDynamic(operand)) return amongSql(operandSql(operand, current, writer), values, typeOf(operand), writer);
  const read = (view: 'text' | 'ifNumber'): Sql => operandSql(viewed(operand, view), current, writer);
  const asText = amongSql(read('text'), values, TEXT, writer, (list) => list.map(String));
  const asNumber = amongSql(read('ifNumber'), values, FLOAT, writer, (list) =>
    list.flatMap((value) => toNumber(value) ?? []),
  );
  return sql`(${asText} OR COALESCE(${asNumber}, FALSE))`;
}

/** The SQL meaning of a bound condition. The result can stand beside AND without brackets. */
export function conditionSql(condition: Condition, current: Current, writer: Writer): Sql {
  switch (condition.kind) {
    case 'all':
    case 'any': {
      const parts = condition.conditions.map((part) => conditionSql(part, current, writer));
      if (parts.length === 0) return raw(condition.kind === 'all' ? '1 = 1' : '1 = 0');
      return sql`(${joined(parts, condition.kind === 'all' ? ' AND ' : ' OR ')})`;
    }
    case 'not':
      return sql`NOT (${conditionSql(condition.condition, current, writer)})`;
    case 'unknown':
      return raw('1 = NULL');
    case 'null': {
      const { operand } = condition;
      return operand.kind === 'field'
        ? writer.dialect.isNull(columnOf(operand, current), operand)
        : sql`${operandSql(operand, current, writer)} IS NULL`;
    }
    case 'compare':
      return comparisonSql(condition, current, writer);
    case 'in':
      return membershipSql(condition, current, writer);
    case 'atLeast':
      return writer.subquery(condition, current);
    case 'near':
      return nearSql(condition, current, writer);
    case 'lists':
      throw new Error('A list is joined, and so can only be a part of a link that must hold.');
  }
}
