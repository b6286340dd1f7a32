import { isSingle } from '../../links/key-types.js';
import { isSecretName } from '../../model/visibility.js';
import type { Table } from '../../sources/sql/driver.js';
import type { SqlDatabase } from '../../sources/sql/sql-database.js';
import { tableShape } from '../../sources/sql/table-shape.js';
import { isKey, repeatsId } from '../sql.js';
import { reasonOf } from '../terminal.js';
import type { Draft } from './draft.js';
import { singular, snakeCase, stemOf, type Words } from './words.js';

const TIME_ALLOWED = 5000;
const MOST_COLUMNS = 16;
const ADVICE = 'Set `id` to what tells the rows apart, then uncomment this.';

/**
 * The table's key if it has one. Otherwise a column named like an id, or else all columns together, if no two rows
 * share it. No other column is tried: one that happens to be unique today could lose rows tomorrow.
 * Undefined if no column can be compared.
 */
export async function chooseId(
  database: SqlDatabase,
  table: Table,
  noun: Words,
): Promise<Pick<Draft, 'id' | 'idNote' | 'served'> | undefined> {
  const plain = [...table.columns.values()]
    .filter(({ name, type }) => name !== '' && isSingle(type))
    .map(({ name }) => name);
  const uniques = table.uniques.filter((names) => names.every((name) => plain.includes(name)));
  const key = uniques.find((names) => isKey(table, names));
  if (key) return { id: key, served: true };

  const stems = ['', snakeCase(singular(noun))];
  const named = plain.filter((name) => stems.includes(snakeCase(stemOf(name, 'id|uuid') ?? ['?'])));
  const whole = plain.filter((name) => !isSecretName(name)).slice(0, MOST_COLUMNS);
  if (whole.length === 0) return undefined;
  try {
    for (const id of [...named.map((name) => [name]), whole]) {
      const shape = tableShape(table, database.driver, { at: 'id', id, types: {}, needsId: true });
      if (await repeatsId(database, table, shape, TIME_ALLOWED)) continue;
      return { id, served: true, idNote: 'It has no key, but no two rows share this id; `attache check` looks again.' };
    }
    return { id: whole, served: false, idNote: `It has no key, and rows repeat, which paging would lose. ${ADVICE}` };
  } catch (error) {
    const id = named.length > 0 ? named.slice(0, 1) : whole;
    return { id, served: false, idNote: `It has no key, and none could be tried: ${reasonOf(error)}. ${ADVICE}` };
  }
}
