import type { Comparator, Comparison, Condition, FieldOperand, Membership, Operand } from '../../../model/condition.js';
import type { Scalar } from '../../../model/field.js';
import { toNumber } from '../../../query/convert.js';
import { isPlain, typeOf, viewed } from '../../../query/operands.js';
import { nearSql } from './geo.js';
import { columnOf, operandSql } from './operand.js';
import type { Scope, Writer } from './scope.js';
import { joined, raw, type Sql, sql } from './sql.js';
import { relatedSql } from './subquery.js';
import { amongSql, FLOAT, literalSql, TEXT } from './values.js';

const SIGNS: Partial<Record<Comparator, string>> = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };

function isDynamic(operand: Operand): operand is FieldOperand {
  return operand.kind === 'field' && typeOf(operand).type === 'any';
}

export function isIndexed(operand: Operand, scope: Scope, writer: Writer): boolean {
  return isPlain(operand) && writer.tableOf(scope.resource).indexes.some(([first]) => first === operand.field.name);
}

function comparisonSql({ operand, comparator, value }: Comparison, scope: Scope, writer: Writer): Sql {
  const { dialect } = writer;
  const given =
    value.kind === 'literal'
      ? literalSql(value.value, typeOf(operand), dialect)
      : operandSql(value as Operand, scope, writer);
  const sign = SIGNS[comparator];
  if (!sign)
    return sql`${dialect.locate(operandSql(operand, scope, writer), given)} ${raw(comparator === 'contains' ? '> 0' : '= 1')}`;
  if (!isDynamic(operand)) return sql`${operandSql(operand, scope, writer)} ${raw(sign)} ${given}`;

  if (sign === '=' && dialect.equalsLoosely && isIndexed(operand, scope, writer))
    return dialect.equalsLoosely(columnOf(operand, scope), given);
  const asText = sql`${operandSql(viewed(operand, 'text'), scope, writer)} ${raw(sign)} ${given}`;
  // A plain equality lets the planner hash or index the keys.
  if (sign === '=' && value.kind === 'slot') return asText;
  return sql`COALESCE(${operandSql(viewed(operand, 'ifNumber'), scope, writer)} ${raw(sign)} ${dialect.parse(given, FLOAT) as Sql}, ${asText})`;
}

function membershipSql({ operand, values }: Membership, scope: Scope, writer: Writer): Sql {
  const listed = values as readonly Scalar[];
  if (!isDynamic(operand)) return amongSql(operandSql(operand, scope, writer), listed, typeOf(operand), writer);
  const asText = amongSql(operandSql(viewed(operand, 'text'), scope, writer), listed.map(String), TEXT, writer);
  const asNumber = amongSql(
    operandSql(viewed(operand, 'ifNumber'), scope, writer),
    listed.flatMap((value) => toNumber(value) ?? []),
    FLOAT,
    writer,
  );
  return sql`(${asText} OR COALESCE(${asNumber}, FALSE))`;
}

/** The SQL meaning of a bound condition. The result can stand beside AND without brackets. */
export function conditionSql(condition: Condition, scope: Scope, writer: Writer): Sql {
  switch (condition.kind) {
    case 'all':
    case 'any': {
      const parts = condition.conditions.map((part) => conditionSql(part, scope, writer));
      if (parts.length === 0) return raw(condition.kind === 'all' ? '1 = 1' : '1 = 0');
      return sql`(${joined(parts, condition.kind === 'all' ? ' AND ' : ' OR ')})`;
    }
    case 'not':
      return sql`NOT (${conditionSql(condition.condition, scope, writer)})`;
    case 'unknown':
      return raw('1 = NULL');
    case 'null': {
      const { operand } = condition;
      return operand.kind === 'field'
        ? writer.dialect.isNull(columnOf(operand, scope), operand)
        : sql`${operandSql(operand, scope, writer)} IS NULL`;
    }
    case 'compare':
      return comparisonSql(condition, scope, writer);
    case 'in':
      return membershipSql(condition, scope, writer);
    case 'related':
      return relatedSql(condition, scope, writer);
    case 'near':
      return nearSql(condition, scope, writer);
    case 'lists':
      throw new Error('A list is joined, and so can only be a part of a link that must hold.');
  }
}
