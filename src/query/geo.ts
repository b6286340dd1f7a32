export const EARTH_RADIUS = 6_371_008.8;

const RADIANS = Math.PI / 180;

export function isPlace(lat: unknown, lng: unknown): boolean {
  return typeof lat === 'number' && typeof lng === 'number' && Math.abs(lat) <= 90 && Math.abs(lng) <= 180;
}

/** By haversine, in metres. Rounded to the millimetre, so that every source gives the same number. */
export function distanceBetween(lat1: number, lng1: number, lat2: number, lng2: number): number {
  const northward = Math.sin(((lat2 - lat1) * RADIANS) / 2) ** 2;
  const eastward = Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS) * Math.sin(((lng2 - lng1) * RADIANS) / 2) ** 2;
  return Math.floor(2000 * EARTH_RADIUS * Math.asin(Math.min(1, Math.sqrt(northward + eastward))) + 0.5) / 1000;
}

/** A radius as degrees of latitude, a little generously, so that rounding leaves nothing outside a box. */
export function degreesOf(metres: number): number {
  return (metres + 1) / EARTH_RADIUS / RADIANS;
}

export type Box = readonly [west: number, south: number, east: number, north: number];

/** Boxes that hold the circle: two where it crosses the antimeridian, a whole cap where it holds a pole. */
export function boxesAround(lat: number, lng: number, metres: number): readonly Box[] {
  const reach = degreesOf(metres);
  const [south, north] = [lat - reach, lat + reach];
  if (Math.abs(lat) + reach >= 90) return [[-180, south, 180, north]];
  const width = Math.asin(Math.min(1, Math.sin(reach * RADIANS) / Math.cos(lat * RADIANS))) / RADIANS;
  const turns = Math.abs(lng) + width >= 180 ? [0, lng < 0 ? 360 : -360] : [0];
  return turns.map((turn) => [lng - width + turn, south, lng + width + turn, north]);
}
