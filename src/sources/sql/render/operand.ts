import type { FieldOperand, Operand } from '../../../model/condition.js';
import { conditionSql } from './condition.js';
import type { Scope, Writer } from './scope.js';
import { joined, raw, type Sql, sql } from './sql.js';
import { countSql } from './subquery.js';

export function columnOf({ field, ofPivot }: FieldOperand, scope: Scope): Sql {
  return ofPivot ? (scope.previous?.(field.name) as Sql) : scope.column(field.name);
}

export function operandSql(operand: Operand, scope: Scope, writer: Writer): Sql {
  switch (operand.kind) {
    case 'field':
      return writer.dialect.read(columnOf(operand, scope), operand);
    case 'slot':
      return scope.slot?.(operand.slot) as Sql;
    case 'distance':
      return scope.distance?.() as Sql;
    case 'position':
      return scope.position?.() as Sql;
    case 'fingerprint':
      return writer.dialect.fingerprint(operand.fields.map((name) => scope.column(name)));
    case 'count': {
      if (!operand.known)
        return sql`(${joined(
          operand.routes.map((route) => countSql(route, scope, writer)),
          ' + ',
        )})`;
      const cases = operand.known.map(
        ({ when, count }) => sql` WHEN ${conditionSql(when, scope, writer)} THEN ${raw(count)}`,
      );
      return sql`(CASE WHEN 1 = 0 THEN 0${cases} ELSE 0 END)`;
    }
  }
}
