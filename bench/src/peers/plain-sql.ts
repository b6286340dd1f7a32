import { PAGE, type Page, serve } from './shared/app.js';
import { pool } from './shared/pool.js';

interface Place {
  readonly id: number;
  readonly lat: number;
  readonly lng: number;
}

interface Event extends Place {
  readonly speaker_ids: string;
}

const EARTH_RADIUS = 6_371_008.8;
const RADIANS = Math.PI / 180;
const WITHIN = 500;

const EVENTS = { name: 'events', text: 'SELECT * FROM events ORDER BY id LIMIT $1' };
const USERS = { name: 'users', text: 'SELECT * FROM users WHERE id = ANY($1)' };
const SHOPS = { name: 'shops', text: 'SELECT * FROM shops WHERE lat BETWEEN $1 AND $2 AND lng BETWEEN $3 AND $4' };

async function eventPage(limit: number): Promise<Event[]> {
  return (await pool.query<Event>({ ...EVENTS, values: [limit] })).rows;
}

function metresBetween(a: Place, b: Place): number {
  const haversine =
    Math.sin(((b.lat - a.lat) * RADIANS) / 2) ** 2 +
    Math.cos(a.lat * RADIANS) * Math.cos(b.lat * RADIANS) * Math.sin(((b.lng - a.lng) * RADIANS) / 2) ** 2;
  return Math.round(2000 * EARTH_RADIUS * Math.asin(Math.sqrt(haversine))) / 1000;
}

async function withShops(event: Event): Promise<object> {
  const { lat, lng } = event;
  const height = (WITHIN + 1) / EARTH_RADIUS / RADIANS;
  const width = height / Math.cos(lat * RADIANS);
  const { rows } = await pool.query<Place>({
    ...SHOPS,
    values: [lat - height, lat + height, lng - width, lng + width],
  });
  const shops = rows
    .map((shop) => Object.assign(shop, { _distance_m: metresBetween(event, shop) }))
    .filter((shop) => shop._distance_m <= WITHIN)
    .sort((a, b) => a._distance_m - b._distance_m || a.id - b.id);
  return Object.assign(event, { shops });
}

async function withSpeakers(events: readonly Event[]): Promise<object[]> {
  const lists = events.map((event) => event.speaker_ids.split(',').map(Number));
  const { rows } = await pool.query<{ id: number }>({ ...USERS, values: [[...new Set(lists.flat())]] });
  const byId = new Map(rows.map((user) => [user.id, user]));
  return events.map((event, index) =>
    Object.assign(event, { speakers: lists[index]?.map((id) => byId.get(id)).filter(Boolean) }),
  );
}

await serve((app) => {
  app.get<Page>('/events/shops', PAGE, async ({ query }) => ({
    data: await Promise.all((await eventPage(query.limit)).map(withShops)),
  }));
  app.get<Page>('/events/speakers', PAGE, async ({ query }) => ({
    data: await withSpeakers(await eventPage(query.limit)),
  }));
});
