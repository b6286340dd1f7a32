import { isSecretName } from '../../model/visibility.js';
import { findsOneRow } from '../sql.js';
import { type Draft, oneOrList, type Proposal, type Reference, sameSet } from './draft.js';
import { qualified, roleOf } from './references.js';
import { plural, singular, snakeCase, type Words, wordsOf } from './words.js';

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

function nameOf(near: Reference, far: Reference): Words {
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
  const words = nameOf(near, far);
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
