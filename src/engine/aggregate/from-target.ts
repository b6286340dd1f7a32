import type { Hop, Stage } from '../../model/catalog.js';
import type { Aggregate, AggregateInput, FieldOperand, Operand } from '../../model/condition.js';
import { orThrow } from '../../model/errors.js';
import type { Row } from '../../model/record.js';
import { all, TRUE } from '../../query/conditions.js';
import { convert } from '../../query/convert.js';
import { isPlain, typeOf, viewed } from '../../query/operands.js';
import { readField } from '../../query/read-field.js';
import { equalities, hopsOf, listingOf, readsList } from '../../query/traversals.js';
import { recordsWith } from '../load/collect.js';
import { projectionOf } from '../plan/plan.js';
import type { LoadContext } from '../request.js';
import { contextInside } from './compute.js';

/** The parents to compute an aggregate for. Each row has only their key, and the value of `by`. */
export interface Candidates {
  /** What their database finds them by. */
  readonly by: Operand;
  readonly rows: readonly Row[];
}

/** The first hop, and the two fields that its link sets equal. */
function endsOf({ traversal }: AggregateInput): { hop: Hop; from?: FieldOperand; to?: FieldOperand } {
  const hop = hopsOf(traversal)[0] as Hop;
  const [equality] = equalities(hop.link).values();
  return { hop, from: hop.link.slots[0]?.from, to: equality?.operand as FieldOperand | undefined };
}

/** For a filter: whether the target's values tell exactly which parents could be linked. A collation between would not. */
export function canStartFromTarget({ inputs, enough }: Aggregate): boolean {
  if (enough === undefined || inputs.length !== 1) return false;
  const { hop, from, to } = endsOf(inputs[0] as AggregateInput);
  const { link, target } = hop;
  const isOnePlainKey = from && to && isPlain(from) && link.slots.length === 1;
  if (!isOnePlainKey || link.code || link.when || readsList(link)) return false;
  const { type } = typeOf(from);
  const isExact = type === 'integer' || type === 'uuid' || (type === 'text' && !target.source.capabilities.pushdown);
  return isExact && type === typeOf(to).type;
}

/** For a large table and a small target: the parents that the target's records point at. */
export async function candidatesFromTarget(aggregate: Aggregate, context: LoadContext): Promise<Candidates> {
  const input = aggregate.inputs[0] as AggregateInput;
  const { hop, from, to } = endsOf(input) as Required<ReturnType<typeof endsOf>>;
  // The filter can narrow the first hop's records only if it is about those, and reads nothing of the parent.
  const filtersHop = hop === input.traversal && hop.link.condition.kind === 'compare';
  const where = all([(hop.stages[0] as Stage).where, filtersHop ? input.where : TRUE]);
  const listing = listingOf(hop.target, { where, order: [] });

  const records = recordsWith(projectionOf(listing, [to.field.name]));
  const [matches = []] = await context.request.runtime.follow(
    listing,
    records,
    [{}],
    contextInside(aggregate, context),
  );
  const values = new Set(orThrow(matches).flatMap(({ row }) => convert(readField(row, to), from.field.type) ?? []));
  const by = from.field.type === 'text' ? viewed(from, 'text') : from;
  return { by, rows: [...values].map((value) => ({ [from.field.name]: value })) };
}
