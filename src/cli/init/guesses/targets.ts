import type { Draft, Reference } from '../draft.js';
import { canMatch } from '../references.js';
import { singular, snakeCase, stemOf, type Words } from '../words.js';

const PEOPLE =
  /^(author|owner|creator|editor|sender|recipient|assignee|reviewer|approver|speaker|attendee|member|participant|by)$/;

/** A resource that one value can point to. */
export type Target = Draft & { readonly id: readonly [string] };

export function targetsAmong(drafts: readonly Draft[]): Target[] {
  return drafts.filter((draft): draft is Target => draft.served && draft.id.length === 1);
}

/** The resource that words name, or failing that, their last ones: `billing_address` finds `addresses`. */
export function namedBy(words: Words, targets: readonly Target[]): Target | undefined {
  if (words.length === 0) return undefined;
  const expected = snakeCase(singular(words));
  return targets.find(({ noun }) => snakeCase(singular(noun)) === expected) ?? namedBy(words.slice(1), targets);
}

/** Like `namedBy`, but also knows that a parent is in the same table, and that an author is a user. */
export function meantBy(role: Words, owner: Draft, targets: readonly Target[]): Target | undefined {
  const last = singular(role).at(-1) ?? '';
  const implied = last === 'parent' ? owner.noun : PEOPLE.test(last) ? ['user'] : [];
  return namedBy(role, targets) ?? namedBy(implied, targets);
}

/** Dirty data is expected, so a few misfits do not count against a guess. */
export function mostly(values: readonly string[], fits: (value: string) => boolean): boolean {
  return values.filter(fits).length >= 0.75 * values.length;
}

export function couldBeIds(values: readonly string[], { table, id }: Target): boolean {
  const type = table.columns.get(id[0])?.type;
  const form = type === 'integer' ? /^-?\d+$/ : type === 'uuid' ? /^[\da-f-]{32,36}$/i : /./;
  return mostly(values, (value) => form.test(value));
}

/** The reference that a column such as `author_id` seems to be. */
export function undeclaredKey(from: Draft, column: string, targets: readonly Target[]): Reference | undefined {
  const to = meantBy(stemOf(column, 'id|uuid') ?? [], from, targets);
  if (!to || (to === from && column === to.id[0]) || !couldBeIds(from.samples.get(column) ?? [], to)) return undefined;
  const guess = `${from.name}.${column} is named like a key to ${to.name}, but is not declared as one.`;
  const reference = { from, columns: [column], to, references: to.id, guess };
  return canMatch(reference) ? reference : undefined;
}
