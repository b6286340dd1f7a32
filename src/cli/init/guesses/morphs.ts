import type { Draft, Proposal, Remark } from '../draft.js';
import { canMatch, qualified } from '../references.js';
import { plural, snakeCase, stemOf, type Words, wordsOf } from '../words.js';
import { namedBy, type Target } from './targets.js';

interface MorphColumns {
  readonly role: Words;
  readonly type: string;
  readonly id: string;
}

/** The `x_type` that goes with an `x_id`. */
export function morphColumns({ table }: Draft, id: string): MorphColumns | undefined {
  const role = stemOf(id, 'id');
  if (!role?.length) return undefined;
  const expected = snakeCase([...role, 'type']);
  const type = [...table.columns.values()].find(
    ({ name, type }) => snakeCase(wordsOf(name)) === expected && (type === 'text' || type === 'any'),
  );
  return type && { role, type: type.name, id };
}

/** A `morph`, and the way back from each type. A type may be a class's name, such as `App\Models\Post`. */
export function morph(
  owner: Draft,
  { role, type, id }: MorphColumns,
  targets: readonly Target[],
): (Proposal | Remark)[] {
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
