import type { SeedRow } from '../seed.js';
import { createDice, nth, numbered } from './generate.js';

// The towns are invented, and lie in the open Atlantic.
export const TOWNS = [
  { name: 'Sampleton', venue: 'Lantern Hall', lat: 45.1, lng: -30.2, weather: { sky: 'sunny', celsius: 21 } },
  { name: 'Mockford', venue: 'The Old Mill', lat: 45.4, lng: -30.6, weather: { sky: 'showers', celsius: 14 } },
  { name: 'Testbury', venue: 'Corn Exchange', lat: 44.8, lng: -29.9, weather: { sky: 'cloudy', celsius: 17 } },
  { name: 'Port Example', venue: 'Harbour House', lat: 45.0, lng: -30.8, weather: { sky: 'windy', celsius: 12 } },
] as const;

export const SHOP_COUNT = 80;
export const ROOMS = [
  { number: 1, name: 'Main Hall', seats: 120 },
  { number: 2, name: 'Library', seats: 40 },
  { number: 3, name: 'Loft', seats: 24 },
] as const;

const SIGNS = ['Blue Heron', 'Copper Kettle', 'Little Fox', 'Old Anchor', 'Paper Moon', 'Red Bicycle', 'Three Pears'];
const TRADES = ['Bakery', 'Books', 'Cafe', 'Flowers', 'Records'];

export function rooms(): SeedRow[] {
  return TOWNS.flatMap(({ venue }, index) => ROOMS.map((room) => ({ venue, ...room, seats: room.seats + index * 4 })));
}

export function shops(): SeedRow[] {
  const dice = createDice(1);
  const around = (degrees: number, reach: number): number =>
    Math.round(degrees * 1e5 + dice.between(-reach, reach)) / 1e5;
  return numbered(SHOP_COUNT, (id) => {
    const town = nth(TOWNS, id - 1);
    const trade = nth(TRADES, id);
    return {
      name: `${nth(SIGNS, id)} ${trade}`,
      kind: trade.toLowerCase(),
      town: town.name,
      latitude: around(town.lat, 900),
      longitude: around(town.lng, 1300),
    };
  });
}
