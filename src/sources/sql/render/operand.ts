import type { FieldOperand, Operand } from '../../../model/condition.js';
import { conditionSql } from './condition.js';
import type { Current, Writer } from './current.js';
import { joined, raw, type Sql, sql } from './sql.js';
import { countSql } from './subquery.js';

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
    case 'count': {
      if (!operand.known)
        return sql`(${joined(
          operand.traversals.map((traversal) => countSql(traversal, current, writer)),
          ' + ',
        )})`;
      const cases = operand.known.map(
        ({ when, count }) => sql` WHEN ${conditionSql(when, current, writer)} THEN ${raw(count)}`,
      );
      return sql`(CASE WHEN 1 = 0 THEN 0${cases} ELSE 0 END)`;
    }
  }
}
