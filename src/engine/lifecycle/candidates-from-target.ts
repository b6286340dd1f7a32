import type { FieldOperand, Related } from '../../model/condition.js';
import type { Row } from '../../model/field.js';
import type { Outcome } from '../../model/match.js';
import type { Hop, Stage, Traversal } from '../../model/relation.js';
import { all, TRUE } from '../../query/conditions.js';
import { convert } from '../../query/convert.js';
import { equalities, readsList } from '../../query/links.js';
import { isPlain, typeOf, viewed } from '../../query/operands.js';
import { readField } from '../../query/read-field.js';
import { hopsOf, listingOf } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { siteOf } from './examine.js';
import { follow } from './follow.js';
import { needing, orThrow } from './needs.js';

function endsOf(traversal: Traversal): { hop: Hop; from?: FieldOperand; to?: FieldOperand } {
  const hop = hopsOf(traversal)[0] as Hop;
  const [equality] = equalities(hop.link).values();
  return { hop, from: hop.link.slots[0]?.from, to: equality?.operand as FieldOperand | undefined };
}

/** Whether the target's values tell exactly which parents could be linked. A collation in between would not. */
export function canReverse(traversal: Traversal): boolean {
  const { hop, from, to } = endsOf(traversal);
  const { link, target } = hop;
  if (!from || !to || !isPlain(from) || link.slots.length > 1 || link.code || link.when || readsList(link))
    return false;
  const { type } = typeOf(from);
  return (
    type === typeOf(to).type &&
    (type === 'integer' || type === 'uuid' || (type === 'text' && !target.source.capabilities.pushdown))
  );
}

/** For a large table and a small target: stand-ins for the parents that the target's records point at. */
export async function candidatesFromTarget(
  related: Related,
  site: Site,
): Promise<{ operand: FieldOperand; rows: Row[] }> {
  const { hop, from, to } = endsOf(related.traversal) as Required<ReturnType<typeof endsOf>>;
  const isTarget = hop === related.traversal && related.traversal.link.condition.kind === 'compare';
  const where = all([(hop.stages[0] as Stage).where, isTarget ? related.where : TRUE]);
  const listing = listingOf(hop.target, { where, order: [] });

  const [outcome] = await follow(listing, needing(listing, [to.field.name]), [{}], siteOf(related, site));
  const values = new Set(
    orThrow(outcome as Outcome).flatMap(({ row }) => convert(readField(row, to), from.field.type) ?? []),
  );
  const operand = from.field.type === 'text' ? viewed(from, 'text') : from;
  return { operand, rows: [...values].map((value) => ({ [from.field.name]: value })) };
}
