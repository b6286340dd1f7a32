import { randomBytes } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { columnsOf, describeDriver, described, driverFor, rowsOf, useDatabase, VENDORS } from './harness.js';

const SCHEMA = `
  CREATE TABLE teams (org INT NOT NULL, code INT NOT NULL, name VARCHAR(20) NOT NULL, motto VARCHAR(20), PRIMARY KEY (code, org));
  CREATE UNIQUE INDEX team_names ON teams (name);
  CREATE TABLE people (id INTEGER PRIMARY KEY, org INT, team INT, secret INT, FOREIGN KEY (team, org) REFERENCES teams (code, org));
  CREATE INDEX people_teams ON people (team, org);
  CREATE VIEW names AS SELECT name FROM teams;
  CREATE TABLE "Odd.""one'" ("__proto__" INT, "a""b\\" INT);
  INSERT INTO "Odd.""one'" VALUES (1, 2)`;

for (const vendor of VENDORS) {
  describeDriver(vendor)(`describing on ${vendor}`, () => {
    const database = useDatabase(vendor, `${vendor === 'mysql' ? `SET sql_mode = 'ANSI_QUOTES';` : ''}${SCHEMA}`);

    it('lists tables and views, and finds no others', async () => {
      const driver = await driverFor(database.url);
      expect((await driver.listTables()).toSorted()).toEqual([`Odd."one'`, 'names', 'people', 'teams']);
      expect(await driver.describe({ table: 'nobody' })).toBeUndefined();
      expect(await driver.describe({ table: 'no.where' })).toBeUndefined();
    });

    it('gives keys and indexes in their own order', async () => {
      const driver = await driverFor(database.url);
      const teams = await described(driver, 'teams');
      expect(teams).toMatchObject({ isTable: true, primaryKey: ['code', 'org'], uniques: [['code', 'org'], ['name']] });
      expect(columnsOf(teams)).toMatchObject({ name: { nullable: false }, motto: { nullable: true } });
      const people = await described(driver, 'people');
      expect(people).toMatchObject({
        primaryKey: ['id'],
        indexes: [['id'], ['team', 'org']],
        foreignKeys: [{ columns: ['team', 'org'], table: 'teams', references: ['code', 'org'] }],
      });
      expect(people.columns.get('id')?.nullable).toBe(false);
    });

    it('promises nothing of a view', async () => {
      const view = await described(await driverFor(database.url), 'names');
      expect(view).toMatchObject({ isTable: false, primaryKey: [], uniques: [] });
      expect(view.columns.get('name')).toMatchObject({ type: 'text', nullable: true });
    });

    it('takes a name with its schema, bare or quoted', async () => {
      const driver = await driverFor(database.url);
      const schema = { postgres: 'public', sqlite: 'main', mysql: new URL(database.url).pathname.slice(1) }[vendor];
      expect(await described(driver, `${schema}.teams`)).toEqual(await described(driver, 'teams'));
      expect(await described(driver, `"${schema}"."teams"`)).toEqual(await described(driver, 'teams'));
    });

    it('keeps strange names as data', async () => {
      const [row] = await rowsOf(await driverFor(database.url), `Odd."one'`);
      expect(Object.entries(row ?? {})).toEqual([
        ['__proto__', 1],
        ['a"b\\', 2],
      ]);
      expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
    });

    it.each(['', ';', ' -- note', `; -- it's; done\n`, ' /* ; */ ;\n'])(
      'reads a query that ends in %j',
      async (end) => {
        const rows = await rowsOf(await driverFor(database.url), { sql: `SELECT '? $1 -- ;' AS marks${end}` });
        expect(rows).toEqual([{ marks: '? $1 -- ;' }]);
      },
    );

    it.each([
      ['SELECT org, org FROM teams', /two columns named "org"/],
      ['SELECT nonesuch FROM teams', /refused the query: .*nonesuch/],
      ['DELETE FROM teams RETURNING org', /refused the query/],
      ['SELECT 1 AS a; SELECT 2', /refused the query/],
      [`SELECT org FROM teams WHERE org = ${vendor === 'postgres' ? '$1' : '?'}`, /has a parameter/],
    ])('refuses %s', async (sql, message) => {
      const driver = await driverFor(database.url);
      await expect(driver.describe({ sql })).rejects.toMatchObject({
        code: 'invalid_configuration',
        message: expect.stringMatching(message),
      });
    });

    if (vendor !== 'sqlite') {
      it('shows only the columns that the user may read', async () => {
        const username = `reader_${randomBytes(5).toString('hex')}`;
        await database.exec(`CREATE USER ${username} ${vendor === 'mysql' ? 'IDENTIFIED BY' : 'PASSWORD'} 'pw'`);
        onTestFinished(() =>
          database.exec(`${vendor === 'postgres' ? `DROP OWNED BY ${username};` : ''} DROP USER ${username}`),
        );
        await database.exec(`GRANT SELECT (id, org), UPDATE (secret) ON people TO ${username}`);
        const driver = await driverFor(Object.assign(new URL(database.url), { username, password: 'pw' }).href);
        const people = await described(driver, 'people');
        expect([...people.columns.keys()]).toEqual(['id', 'org']);
        // Oracle's catalog shows a key even to a table that the user may not read.
        expect(people.foreignKeys).toHaveLength(database.isOracle ? 1 : 0);
        expect(await driver.listTables()).toEqual(['people']);
        await expect(driver.describe({ sql: 'SELECT secret FROM people' })).rejects.toThrow(/denied/);
      });
    }

    if (vendor !== 'mysql') {
      it('counts on no partial index, and on no expression', async () => {
        await database.exec(`
          CREATE TABLE tags (a INT, b TEXT, c INT);
          CREATE UNIQUE INDEX some_tags ON tags (c) WHERE c > 0;
          CREATE UNIQUE INDEX lower_tags ON tags (a, lower(b), c)`);
        expect(await described(await driverFor(database.url), 'tags')).toMatchObject({ uniques: [], indexes: [['a']] });
      });
    }

    if (vendor === 'postgres') {
      it('knows partitioned tables, materialised views and other schemas', async () => {
        await database.exec(`
          CREATE SCHEMA "Logs";
          CREATE TABLE "Logs".hits (id INT, note TEXT, PRIMARY KEY (id) INCLUDE (note)) PARTITION BY RANGE (id);
          CREATE TABLE "Logs".early PARTITION OF "Logs".hits FOR VALUES FROM (0) TO (9);
          CREATE TABLE "Logs".notes (hit INT REFERENCES "Logs".hits);
          CREATE MATERIALIZED VIEW "Logs".total AS SELECT count(*) FROM "Logs".hits`);
        const driver = await driverFor(database.url);
        expect((await driver.listTables()).filter((name) => name.startsWith('Logs'))).toEqual([
          'Logs.hits',
          'Logs.notes',
          'Logs.total',
        ]);
        expect(await described(driver, 'Logs.hits')).toMatchObject({ isTable: true, primaryKey: ['id'] });
        expect((await described(driver, 'Logs.notes')).foreignKeys).toEqual([
          { columns: ['hit'], table: 'Logs.hits', references: ['id'] },
        ]);
        expect(await rowsOf(driver, 'Logs.total')).toEqual([{ count: 0 }]);
      });
    }

    if (vendor === 'sqlite') {
      it('completes a foreign key, and knows that a primary key can be null', async () => {
        await database.exec(
          'CREATE TABLE badges (code TEXT PRIMARY KEY, owner REFERENCES PEOPLE, lost REFERENCES gone)',
        );
        const badges = await described(await driverFor(database.url), 'badges');
        expect(badges.foreignKeys).toEqual([{ columns: ['owner'], table: 'people', references: ['id'] }]);
        expect(badges.columns.get('code')?.nullable).toBe(true);
      });
    }
  });
}
