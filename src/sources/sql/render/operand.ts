import type { Aggregate, FieldOperand, Operand, Precomputed } from '../../../model/condition.js';
import { AGGREGATES } from '../../../query/aggregates.js';
import { typeOf } from '../../../query/operands.js';
import type { Current, Writer } from './current.js';
import { raw, type Sql, sql } from './sql.js';
import { encode, FINGERPRINT, isLong } from './values.js';

export function columnOf({ field, ofPivot }: FieldOperand, current: Current): Sql {
  return ofPivot ? (current.previous?.(field.name) as Sql) : current.column(field.name);
}

export function operandSql(operand: Operand, current: Current, writer: Writer): Sql {
  switch (operand.kind) {
    case 'field':
      return writer.dialect.read(columnOf(operand, current), operand);
    case 'slot':
      return current.slot?.(operand.slot) as Sql;
    case 'distance':
      return current.distance?.() as Sql;
    case 'position':
      return current.position?.() as Sql;
    case 'fingerprint':
      return writer.dialect.fingerprint(operand.fields.map((name) => current.column(name)));
    case 'aggregate':
      return operand.precomputed
        ? precomputedSql(operand, operand.precomputed, current, writer)
        : writer.subquery(operand, current);
  }
}

/** Values from another source come as one table, joined to the records that they are about. */
function precomputedSql(aggregate: Aggregate, { by, values }: Precomputed, current: Current, writer: Writer): Sql {
  const { dialect } = writer;
  const value = current.leftJoin(aggregate, (record) => {
    const alias = writer.alias();
    const keyType = by.kind === 'fingerprint' ? FINGERPRINT : typeOf(by);
    const valueType = typeOf(aggregate);
    const rows = [...values].map(([key, held]) => [encode(key, keyType, dialect), encode(held, valueType, dialect)]);
    const table = dialect.keyTable(alias, [keyType, valueType], () => rows, rows.flat().some(isLong));
    const indexed = dialect.indexable?.(table, alias) ?? table;
    return { join: sql`${indexed} ON ${alias}.v0 = ${operandSql(by, record, writer)}`, value: sql`${alias}.v1` };
  });
  return sql`COALESCE(${value}, ${emptySql(aggregate)})`;
}

export function emptySql(aggregate: Aggregate): Sql {
  return raw(String(AGGREGATES[aggregate.function].empty));
}
