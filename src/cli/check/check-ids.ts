import type { Catalog, Resource } from '../../model/catalog.js';
import { isScalar } from '../../model/record.js';
import { isSqlSource, type SqlSource } from '../../sources/sql/sql-source.js';
import type { Finding } from '../check.js';
import { isKey, repeatsId } from '../sql.js';
import { reasonOf } from '../terminal.js';

const ADVICE = 'Set `id` to the column or columns that tell the rows apart.';

async function checkId({ name, source, scope }: Resource, milliseconds: number): Promise<Finding> {
  const { database, table, shape } = source as SqlSource;
  const id = `(${shape.id.join(', ')})`;
  const say = (verdict: Finding['verdict'], text: string): Finding => ({
    verdict,
    subject: `resources.${name}.id`,
    text,
  });
  try {
    if (await repeatsId(database, table, shape, milliseconds)) {
      const unless = scope ? ', unless its scope keeps them apart' : '';
      return say('warning', `${id} is not unique, so paging can lose rows${unless}. ${ADVICE}`);
    }
  } catch (error) {
    return say('warning', `could not tell whether ${id} is unique: ${reasonOf(error)}.`);
  }
  return Object.values(database.settings.settings).every(isScalar)
    ? say('ok', `no two rows share ${id}.`)
    : say('skipped', `${id} was compared only in the rows that a caller with no claims can see.`);
}

/** Looks for repeats in each id that no constraint keeps unique. Each search has a request's timeout. */
export async function* checkIds({ resources, limits }: Catalog): AsyncGenerator<Finding> {
  for (const resource of resources.values()) {
    const { source, shape } = resource;
    if (isSqlSource(source) && !isKey(source.table, shape.id)) yield checkId(resource, limits.timeout);
  }
}
