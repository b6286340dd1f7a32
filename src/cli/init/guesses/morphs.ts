import type { Draft, Proposal, Remark } from '../draft.js';
import { canMatch, qualified } from '../references.js';
import { plural, snakeCase, stemOf, type Words, wordsOf } from '../words.js';
import { namedBy, type Target } from './targets.js';

function typeColumn({ table }: Draft, role: Words): string | undefined {
  const expected = snakeCase([...role, 'type']);
  return [...table.columns.values()].find(
    ({ name, type }) => snakeCase(wordsOf(name)) === expected && (type === 'text' || type === 'any'),
  )?.name;
}

/**
 * For an `x_id` that has an `x_type` beside it: a `morph`, and the way back from each type. A type may be a class's
 * name, such as `App\Models\Post`.
 */
export function morph(owner: Draft, id: string, targets: readonly Target[]): (Proposal | Remark)[] {
  const role = stemOf(id, 'id') ?? [];
  const type = role.length > 0 && typeColumn(owner, role);
  if (!type) return [];
  const values = owner.samples.get(type) ?? [];
  const known = values.toSorted().flatMap((value) => {
    const to = namedBy(wordsOf(value), targets);
    return to && canMatch({ from: owner, columns: [id], to, references: to.id }) ? [{ value, to }] : [];
  });
  const seen = `${owner.name}.${type} seems to say what ${id} refers to.`;
  if (known.length === 0) {
    return [{ owner, remark: `${seen} If so, add { morph: { type: ${type}, id: ${id}, to: { VALUE: RESOURCE } } }.` }];
  }

  const noun = plural(owner.noun);
  const to = Object.fromEntries(known.map(({ value, to }) => [value, to.name]));
  return [
    {
      owner,
      names: [role, [...role, 'record']],
      definition: { morph: { type, id, to } },
      guess: `${seen} These types were in a sample; add any others.`,
    },
    ...known.map(({ value, to }) => ({
      owner: to,
      names: [noun, qualified(noun, role)],
      definition: { many: owner.name, match: { [to.id[0]]: id }, filter: { [type]: value } },
      guess: seen,
    })),
  ];
}
