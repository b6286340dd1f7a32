import { lacks } from '../../library/support.js';
import { ENGINES, seed } from '../../support/world.js';
import type { Fixtures, Person, Served } from '../fixture.js';

const COLUMNS = { id: 'varchar(40) primary key', email: 'text', name: 'text', created: 'int' };

async function serve(engine: string, resource: object, people: readonly Person[]): Promise<Served> {
  const database = await seed(engine, { people: [COLUMNS, ...people.map(Object.values)] });
  return {
    config: { database: database.url },
    resource,
    update: ({ id, name }) => database.exec(`update people set name = '${name}' where id = '${id}'`),
    fail: () => database.exec('drop table people'),
  };
}

export default Object.fromEntries(
  ENGINES.flatMap((engine) =>
    Object.entries({ table: 'people', sql: 'select * from people' }).map(([key, value]) => [
      `${key} on ${engine}`,
      lacks(engine) ? undefined : (people) => serve(engine, { [key]: value }, people),
    ]),
  ),
) satisfies Fixtures;
