import { expect, it, onTestFinished, vi } from 'vitest';
import { inEach, PLACES, world } from '../../support/world.js';

inEach(PLACES, (place) => {
  it.each(['Pacific/Kiritimati', 'America/Los_Angeles'])(
    'shows and finds dates and times alike in %s',
    async (zone) => {
      onTestFinished(() => void vi.unstubAllEnvs());
      vi.stubEnv('TZ', zone);
      expect(new Date(0).getTimezoneOffset()).not.toBe(0);
      const stored = '2024-05-11 23:30:00';
      const app = await world(place, {
        people: [{ id: 'key', born: 'date', seen: 'time' }, [1, '1975-05-11', stored]],
      });
      expect(await app.data('/people?filter[born]=1975-05-11&filter[seen]=2024-05-11T23:30:00Z')).toEqual([
        { id: 1, born: '1975-05-11', seen: place === 'memory' ? stored : '2024-05-11T23:30:00Z' },
      ]);
    },
  );
});
