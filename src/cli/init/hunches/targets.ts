import type { Draft } from '../draft.js';
import { singular, snakeCase, type Words } from '../words.js';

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
  const wanted = snakeCase(singular(words));
  return targets.find(({ noun }) => snakeCase(singular(noun)) === wanted) ?? namedBy(words.slice(1), targets);
}

/** Also knows that a parent is in the same table, and that an author is a user. */
export function meantBy(role: Words, owner: Draft, targets: readonly Target[]): Target | undefined {
  const last = singular(role).at(-1) ?? '';
  const implied = last === 'parent' ? owner.noun : PEOPLE.test(last) ? ['user'] : [];
  return namedBy(role, targets) ?? namedBy(implied, targets);
}

/** Dirty data is expected, so a few misfits do not count against a hunch. */
export function mostly(values: readonly string[], fits: (value: string) => boolean): boolean {
  return values.filter(fits).length >= 0.75 * values.length;
}

export function couldBeIds(values: readonly string[], { table, id }: Target): boolean {
  const type = table.columns.get(id[0])?.type;
  const form = type === 'integer' ? /^-?\d+$/ : type === 'uuid' ? /^[\da-f-]{32,36}$/i : /./;
  return mostly(values, (value) => form.test(value));
}
