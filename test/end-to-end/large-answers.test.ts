import { expect, it } from 'vitest';
import { inEach, PLACES, range, recordsOf, world } from '../support/world.js';

const ENDINGS = ['plain', 'é😀', '"quoted"\n'];
const notes = [
  { id: 'key', body: { sqlite: 'text', postgres: 'text', mysql: 'mediumtext' } },
  ...range(60, (id) => [id, `${String(id).repeat(id * 700)}${ENDINGS[id % 3]}`]),
];

inEach(PLACES, (place) => {
  it('writes answers of megabytes whole, while small ones are written beside them', async () => {
    const { data } = await world(place, { notes });
    const sizes = [60, 1, 45, 2, 60, 3];
    const answers = await Promise.all(sizes.map((limit) => data(`/notes?limit=${limit}`)));
    expect(JSON.stringify(answers[0]).length).toBeGreaterThan(2_000_000);
    expect(answers).toEqual(sizes.map((limit) => recordsOf(notes).slice(0, limit)));
  });
});
