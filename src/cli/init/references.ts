import { areComparable, isSingle } from '../../links/key-types.js';
import type { FieldType } from '../../model/field.js';
import { findsOneRow } from '../sql.js';
import { type Draft, type Proposal, type Reference, type Remark, sameSet } from './draft.js';
import { plural, singular, snakeCase, stemOf, type Words, wordsOf } from './words.js';

/** Whether start-up would accept a `match` between these columns. SQLite lets a foreign key join anything. */
export function canMatch({ from, columns, to, references }: Reference): boolean {
  const typeIn = ({ table }: Draft, name = ''): FieldType | undefined =>
    name === '' || name === '__proto__' ? undefined : table.columns.get(name)?.type;
  return columns.every((name, index) => {
    const [a, b] = [typeIn(from, name), typeIn(to, references[index])];
    return a && b && isSingle(a) && isSingle(b) && areComparable(a, b);
  });
}

export function* foreignKeys(drafts: readonly Draft[]): Generator<Reference | Remark> {
  const served = new Map(drafts.filter((draft) => draft.served).map((draft) => [draft.tableName, draft]));
  for (const from of drafts) {
    // A database lets one key be declared twice.
    const keys = new Map(from.table.foreignKeys.map((key) => [JSON.stringify(key), key]));
    for (const { columns, table, references } of keys.values()) {
      const to = served.get(table);
      const reference = to && { from, columns, to, references };
      const obstacle = to ? 'the columns cannot be compared' : `${table} is not served`;
      yield reference && canMatch(reference)
        ? reference
        : { owner: from, remark: `The foreign key on ${columns.join(', ')} has no relation, as ${obstacle}.` };
    }
  }
}

/** What the target is to the row that refers to it: `author` for `author_id`. */
export function roleOf({ columns, references, to }: Reference): Words {
  // In a composite key, columns with the same name on both sides, such as the tenant's, tell nothing.
  const index = columns.length === 1 ? 0 : columns.findLastIndex((name, at) => name !== references[at]);
  const column = columns[index] ?? '';
  const stem =
    stemOf(column, 'id|uuid|fk|key|ref') ??
    stemOf(column, snakeCase(wordsOf(references[index] ?? ''))) ??
    wordsOf(column);
  const role = /^(fk|id)$/.test(stem[0] ?? '') ? stem.slice(1) : stem;
  return role.length > 0 ? role : singular(to.noun);
}

/** `posts_by_author`, or for `created_by`, `created_posts`. */
export function qualified(noun: Words, role: Words): Words {
  return role.length > 1 && role.at(-1) === 'by' ? [...role.slice(0, -1), ...noun] : [...noun, 'by', ...role];
}

function pairs(keys: readonly string[], values: readonly string[]): Record<string, string> {
  return Object.fromEntries(keys.map((key, index) => [key, values[index] as string]));
}

export function forward(reference: Reference): Proposal {
  const { from, columns, to, references, guess } = reference;
  const [role, noun] = [roleOf(reference), singular(to.noun)];
  return {
    owner: from,
    names: [role, [...role, ...(sameSet(role, noun) ? ['record'] : noun)]],
    definition: { one: to.name, match: pairs(columns, references) },
    guess,
  };
}

export function backward(reference: Reference, all: readonly Reference[]): Proposal {
  const { from, columns, to, references, guess } = reference;
  const toOne = findsOneRow(from.table, columns);
  const noun = toOne ? singular(from.noun) : plural(from.noun);
  const role = roleOf(reference);
  const rivals = all.filter((other) => other.from === from && other.to === to && (guess || !other.guess));
  const isPlain = from !== to && (rivals.length === 1 || sameSet(role, singular(to.noun)));
  const isTree = from === to && role[0] === 'parent';
  return {
    owner: to,
    names: [...(isTree ? [[toOne ? 'child' : 'children']] : isPlain ? [noun] : []), qualified(noun, role)],
    definition: { [toOne ? 'one' : 'many']: from.name, match: pairs(references, columns) },
    guess,
  };
}
