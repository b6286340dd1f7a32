import type { Field, Scalar } from '../../../model/field.js';
import { rank } from '../../../query/compare.js';
import type { Bindable } from '../render/sql.js';

/** A value as it compares inside SQLite. Bytes travel as hex, since JSON cannot hold them. */
export function encode(value: unknown, field: Field): Exclude<Bindable, boolean | null> | undefined {
  const ranked = rank(value as Scalar, field);
  if (typeof ranked === 'bigint') return BigInt.asIntN(64, ranked) === ranked ? ranked : Number(ranked);
  return typeof ranked === 'number' && Number.isSafeInteger(ranked) ? BigInt(ranked) : (ranked ?? undefined);
}
