import { expect, it } from 'vitest';
import { inEach, PLACES, world } from '../../support/world.js';

inEach(PLACES, (place) => {
  async function expectSpans(moments, spans, ends, expected) {
    const visits = [{ id: 'key', facts: 'json' }, ...moments.map((at, index) => [index + 1, { at }])];
    const relations = { spans: { many: 'spans', during: { at: 'facts.at', ...ends } } };
    const app = await world(place, { visits, spans }, { visits: { relations } });
    expect(await app.ids('/visits', 'spans')).toEqual(expected);
    expect(await app.ids('/visits?filter[spans][exists]=true')).toEqual(
      expected.flatMap((ids, index) => (ids.length > 0 ? [index + 1] : [])),
    );
  }

  it('places a value of no fixed type among dates, whether it is text, seconds or milliseconds', async () => {
    const spans = [
      { id: 'key', since: 'date', until: 'date' },
      [1, '2023-01-01', '2023-11-14'],
      [2, '2023-11-15', null],
    ];
    const moments = [1_700_000_000, 1_700_100_000_000, '2023-11-14 23:00', 0, null];
    await expectSpans(moments, spans, { from: 'since', to: 'until' }, [[1], [2], [1], [], []]);
  });

  it('places a number inside JSON between numbers inside JSON', async () => {
    const spans = [{ id: 'key', ends: 'json' }, [1, { low: 1, high: 9 }], [2, { low: 9, high: 20 }]];
    await expectSpans([5, 9, 10, 21], spans, { from: 'ends.low', to: 'ends.high' }, [[1], [1, 2], [2], []]);
  });
});
