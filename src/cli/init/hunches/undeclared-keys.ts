import type { Draft, Reference } from '../draft.js';
import { canMatch } from '../references.js';
import { stemOf } from '../words.js';
import { couldBeIds, meantBy, type Target } from './targets.js';

/** The reference that a column such as `author_id` seems to be. */
export function undeclaredKey(from: Draft, column: string, targets: readonly Target[]): Reference | undefined {
  const to = meantBy(stemOf(column, 'id|uuid') ?? [], from, targets);
  if (!to || (to === from && column === to.id[0]) || !couldBeIds(from.samples.get(column) ?? [], to)) return undefined;
  const hunch = `${from.name}.${column} is named like a key to ${to.name}, but is not declared as one.`;
  const reference = { from, columns: [column], to, references: to.id, hunch };
  return canMatch(reference) ? reference : undefined;
}
