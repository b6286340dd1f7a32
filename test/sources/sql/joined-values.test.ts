import { expect, test, vi } from 'vitest';
import { ENGINES, inEach, range, world } from '../../support/world.js';

// How to ask for a plan, how many columns that has, and what shows that the joined table is not read for every row.
const PLANS = {
  sqlite: ['EXPLAIN QUERY PLAN', 4, /SEARCH \w+ USING AUTOMATIC .*INDEX \(v0=\?\) LEFT-JOIN/],
  postgres: ['EXPLAIN', 1, /(Hash|Merge) (Left|Right) Join/],
  mysql: ['EXPLAIN FORMAT=JSON', 1, /used_key_parts\W+v0/],
};

const USERS = range(2000, (id) => [id, `u${id}`, id % 2]);
const NOTES = [...USERS, USERS[6], USERS[9]].map(([user_id, code], id) => ({ id, user_id, code }));

inEach(ENGINES, (vendor) => {
  test.each(['by_id', 'by_code'])('counts from another source, %s, are joined by an index or a hash', async (name) => {
    const { service, ids } = await world(
      vendor,
      { teams: [{ id: 'key' }, [0], [1]], users: [{ id: 'key', code: 'text', team: 'int' }, ...USERS] },
      {
        teams: { relations: { users: { many: 'users', match: { id: 'team' } } } },
        users: {
          relations: {
            by_id: { many: 'notes', match: { id: 'user_id' } },
            by_code: { many: 'notes', match: { code: 'code' } },
          },
        },
        notes: { data: NOTES },
      },
    );
    const { driver } = service.catalog.resources.get('users').source.database;
    const run = vi.spyOn(driver, 'run');
    expect(await ids(`/users?sort=-_count.${name}&limit=3`)).toEqual([7, 10, 1]);
    const perTeam = `/teams?include=users&users.sort=-_count.${name}&users.limit=2`;
    expect(await ids(perTeam, 'users')).toEqual([
      [10, 2],
      [7, 1],
    ]);

    const joins = run.mock.calls.map(([statement]) => statement).filter(({ text }) => text.includes('LEFT JOIN'));
    expect(joins).toHaveLength(2);
    const [explain, columns, indexed] = PLANS[vendor];
    const outputs = range(columns, (n) => ({ name: `c${n}`, as: { type: 'text', sqlType: 'text' } }));
    for (const { text, values } of joins) {
      const context = { claims: {}, spendRow() {}, onAbort: () => () => {} };
      const plan = await driver.run({ text: `${explain} ${text}`, values, outputs, reusable: false }, context);
      expect(plan.map((row) => row[`c${columns}`]).join('\n')).toMatch(indexed);
    }
  });
});
