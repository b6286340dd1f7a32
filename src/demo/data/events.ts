import type { SeedRow } from '../seed.js';
import { createDice, idsUpTo, nth, numbered, timeOn } from './generate.js';
import { USER_COUNT } from './people.js';
import { ROOMS, TOWNS } from './places.js';

export const EVENT_COUNT = 60;
export const TOPICS = [
  'Map Making',
  'Sourdough',
  'Bookbinding',
  'Beekeeping',
  'Night Photography',
  'Bicycle Repair',
  'Pottery',
  'Birdsong',
  'Letterpress',
  'Tide Pools',
  'Woodcarving',
];

const SPEAKER_COUNT = 40;
const FORMATS = ['for Beginners', 'Workshop', 'Evening', 'Masterclass', 'Questions and Answers', 'Show and Tell'];

export function events(): SeedRow[] {
  const dice = createDice(4);
  return numbered(EVENT_COUNT, (id) => {
    const { name, venue, lat, lng } = nth(TOWNS, id - 1);
    const speakers = id === 1 ? [3, 1, 2] : dice.ids(dice.between(1, 4), SPEAKER_COUNT);
    return {
      title: `${nth(TOPICS, id - 1)} ${nth(FORMATS, id - 1)}`,
      starts_at: timeOn(300 + id * 7, 18),
      town: name,
      venue,
      room_number: nth(ROOMS, id - 1).number,
      lat,
      lng,
      speaker_ids: id % 15 === 0 ? null : speakers.join(','),
    };
  });
}

export function tickets(): SeedRow[] {
  const dice = createDice(5);
  return idsUpTo(USER_COUNT).flatMap((id) =>
    dice.ids(nth([0, 3, 1, 2], id), EVENT_COUNT).map((event) => ({
      user_id: id,
      event_id: event,
      tier: dice.pick(['standard', 'standard', 'student', 'patron']),
      status: dice.between(1, 8) === 1 ? 'refunded' : 'paid',
    })),
  );
}
