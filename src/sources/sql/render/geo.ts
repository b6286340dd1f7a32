import type { FieldOperand, Nearness } from '../../../model/condition.js';
import { isNumeric } from '../../../query/convert.js';
import { degreesOf, EARTH_RADIUS } from '../../../query/geo.js';
import type { Current, Writer } from './current.js';
import { columnOf, operandSql } from './operand.js';
import { joined, raw, type Sql, sql } from './sql.js';
import { FLOAT } from './values.js';

/** With an exponent, which makes it a float on MySQL too. */
function float(value: number): Sql {
  return raw(value.toExponential());
}

/** The same haversine, and the same rounding, as in memory. */
export function distanceSql({ lat, lng, centre }: Nearness, current: Current, writer: Writer): Sql {
  const [lat1, lng1, lat2, lng2] = [centre.lat, centre.lng, lat, lng].map((operand) =>
    operandSql(operand, current, writer),
  ) as [Sql, Sql, Sql, Sql];
  const haversine = (from: Sql, to: Sql): Sql => sql`POWER(SIN(RADIANS(${to} - ${from}) / 2), 2)`;
  const chord = sql`SQRT(ABS(${haversine(lat1, lat2)} + COS(RADIANS(${lat1})) * COS(RADIANS(${lat2})) * ${haversine(lng1, lng2)}))`;
  return sql`(FLOOR(${float(2000 * EARTH_RADIUS)} * ASIN(${writer.dialect.least(raw(1), chord)}) + ${float(0.5)}) / ${float(1000)})`;
}

/** A bounding box for the index, then the distance. A box that would wrap, or hold a pole, takes every longitude. */
export function nearSql(nearness: Nearness, current: Current, writer: Writer): Sql {
  const { dialect } = writer;
  const [lat, lng] = [nearness.centre.lat, nearness.centre.lng].map((slot) => operandSql(slot, current, writer)) as [
    Sql,
    Sql,
  ];
  const reach = Math.min(degreesOf(nearness.metres), 180);

  function between(operand: FieldOperand, low: Sql, high: Sql): Sql {
    const isBare = operand.path.length === 0 && isNumeric(operand.field.type);
    const bound = (value: Sql): Sql => (isBare ? (dialect.align(value, FLOAT, operand.field) as Sql) : value);
    return sql`${isBare ? columnOf(operand, current) : operandSql(operand, current, writer)} BETWEEN ${bound(low)} AND ${bound(high)}`;
  }

  const sine = float(Math.sin((reach * Math.PI) / 180));
  const width = sql`DEGREES(ASIN(${dialect.least(raw(1), sql`${sine} / ABS(COS(RADIANS(${lat})))`)}))`;
  const side = (sign: string): Sql =>
    sql`(CASE WHEN ABS(${lat}) + ${float(reach)} >= 90 OR ABS(${lng}) + ${width} >= 180 THEN ${raw(sign)}180 ELSE ${lng} ${raw(sign)} ${width} END)`;
  const parts = [
    sql`ABS(${lat}) <= 90 AND ABS(${lng}) <= 180`,
    between(
      nearness.lat,
      sql`-${dialect.least(raw(90), sql`${float(reach)} - ${lat}`)}`,
      dialect.least(raw(90), sql`${lat} + ${float(reach)}`),
    ),
    between(nearness.lng, side('-'), side('+')),
    sql`${current.distance?.() as Sql} <= ${float(nearness.metres)}`,
  ];
  return joined(parts, ' AND ');
}
