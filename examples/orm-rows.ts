// Rows come from your ORM, as they always have. `load` attaches what the database cannot join.
import { createAttache } from 'attache-relations';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';

const trips = sqliteTable('trips', {
  id: integer().primaryKey(),
  title: text().notNull(),
  countryCodes: text('country_codes').notNull(),
});

const db = drizzle(':memory:');
db.run('CREATE TABLE trips (id INTEGER PRIMARY KEY, title TEXT NOT NULL, country_codes TEXT NOT NULL)');
await db.insert(trips).values([
  { title: 'Over the Alps', countryCodes: 'FR,CH,IT' },
  { title: 'Lakes', countryCodes: 'IT,CH' },
]);

const attache = await createAttache({
  resources: {
    // It has no source, and there is no `database`: you bring the rows.
    trips: { relations: { countries: { many: 'countries', list: { countryCodes: 'code' } } } },
    countries: {
      id: 'code',
      data: [
        { code: 'CH', name: 'Switzerland' },
        { code: 'FR', name: 'France' },
        { code: 'IT', name: 'Italy' },
      ],
    },
  },
});

const rows = await db.select().from(trips);
const { data } = await attache.load('trips', rows, { include: ['countries'] });

// `title` has the ORM's type, and `name` that of the data above.
for (const trip of data) console.log(`${trip.title}: ${trip.countries.map(({ name }) => name).join(', ')}`);

await attache.close();
