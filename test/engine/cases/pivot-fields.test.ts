import { expect, it } from 'vitest';
import { inEach, PLACES, world } from '../../support/world.js';

const TABLES = {
  users: [{ id: 'key' }, [1]],
  teams: [{ id: 'key' }, [1], [2]],
  seats: [
    { id: 'key', user_id: 'int', team_id: 'int', votes: 'text', paid: 'text', terms: 'json' },
    [1, 1, 1, '10', 'yes', { role: 'chair', salary: 5 }],
    [2, 1, 2, '9', 'no', { role: 'member', salary: 3 }],
  ],
};

inEach(PLACES, (place) => {
  function withPivot(fields, seats) {
    const pivot = { table: 'seats', from: 'user_id', to: 'team_id', fields };
    return world(place, TABLES, { users: { relations: { teams: { many: 'teams', pivot } } }, seats });
  }

  it('shows, sorts and filters `_pivot` by the types of the resource in the middle', async () => {
    const app = await withPivot(['votes', 'paid'], { types: { votes: 'number', paid: 'boolean' } });
    expect(await app.data('/users/1/teams')).toEqual([
      { id: 1, _pivot: { votes: 10, paid: true } },
      { id: 2, _pivot: { votes: 9, paid: false } },
    ]);
    expect(await app.walk('/users/1/teams?sort=_pivot.votes&limit=1')).toEqual([2, 1]);
    expect(await app.ids('/users/1/teams?filter[_pivot.votes][gt]=9')).toEqual([1]);
  });

  it.each([{ hidden: ['terms.salary'] }, { fields: ['id', 'terms.role'] }])(
    'refuses a field of which %j keeps a part out',
    async (seats) => {
      await expect(withPivot(['terms'], seats)).rejects.toThrow('"seats" shows only parts of "terms"');
    },
  );
});
