import { areComparable, isSingle } from '../../links/key-types.js';
import type { FieldType } from '../../model/record.js';
import { isSecretName } from '../../model/visibility.js';
import { findsOneRow } from '../sql.js';
import { type Draft, oneOrList, type Proposal, type Reference, type Remark, sameSet } from './draft.js';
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
function roleOf({ columns, references, to }: Reference): Words {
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

const HOUSEKEEPING = /^(id|(created|updated|inserted|modified|deleted)(_at|_on)?|last_update)$/;

/** Two references make a pivot if together they are the table's key, or if its other columns are only housekeeping. */
function arePivot({ table }: Draft, a: Reference, b: Reference): boolean {
  const both = [...a.columns, ...b.columns];
  const isManyToId = ({ columns, references, to }: Reference): boolean =>
    sameSet(references, to.id) && !findsOneRow(table, columns);
  const hasNoOtherData = [...table.columns.keys()].every(
    (name) => both.includes(name) || HOUSEKEEPING.test(snakeCase(wordsOf(name))),
  );
  const isKey = table.uniques.some((unique) => sameSet(unique, both));
  return !sameSet(a.columns, b.columns) && isManyToId(a) && isManyToId(b) && (isKey || hasNoOtherData);
}

/** A pivot lists its columns in the order of the id that they hold. */
function columnsInIdOrder({ columns, references, to }: Reference): string[] {
  return to.id.map((name) => columns[references.indexOf(name)] as string);
}

function pivotName(near: Reference, far: Reference): Words {
  const role = roleOf(far);
  // Of `friendships (user_id, friend_id)`, one way gives `friends`, and the other must not be called `users`.
  if (near.to === far.to && sameSet(role, singular(far.to.noun))) return qualified(plural(role), roleOf(near));
  return /[^e]ed$/.test(snakeCase(role)) ? [...role, ...plural(far.to.noun)] : plural(role);
}

function pivotRelation({ name, served, tableName, table, noun }: Draft, near: Reference, far: Reference): Proposal {
  const keys = [...near.columns, ...far.columns, ...table.primaryKey];
  const fields = [...table.columns.keys()].filter((column) => !keys.includes(column) && !isSecretName(column));
  const pivot = {
    // Naming the resource, not its table, means that a scope added to it later applies here too.
    table: served ? name : tableName,
    from: oneOrList(columnsInIdOrder(near)),
    to: oneOrList(columnsInIdOrder(far)),
    ...(fields.length > 0 && { fields }),
  };
  const words = pivotName(near, far);
  return {
    owner: near.to,
    names: [words, [...words, 'via', ...noun]],
    definition: { many: far.to.name, pivot },
    guess: near.guess ?? far.guess,
  };
}

/** Both directions of each many-to-many that runs through this table. */
export function pivots(pivot: Draft, all: readonly Reference[]): Proposal[] {
  const own = all.filter(({ from }) => from === pivot);
  return own.flatMap((near) =>
    own.filter((far) => arePivot(pivot, near, far)).map((far) => pivotRelation(pivot, near, far)),
  );
}
