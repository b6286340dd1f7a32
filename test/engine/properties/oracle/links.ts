import { fullTime, inTypeOf, valueAt } from './values.js';

const EARTH_RADIUS = 6_371_008.8;

/** A key takes the type of what it is looked for in. Null and empty text are no keys. */
export function keyFinds(key, held) {
  return key !== null && key !== '' && held !== null && inTypeOf(held, key) === held;
}

function itemsOf(list, separator = ',') {
  if (typeof list !== 'string') return list ?? [];
  return list.startsWith('[') ? JSON.parse(list) : list.split(separator).map((item) => item.trim());
}

/** By the angle between two vectors, which shares no mistake with a haversine. */
function metresBetween(...places) {
  if (places.some(({ lat, lng }) => lat === null || lng === null || Math.abs(lat) > 90 || Math.abs(lng) > 180))
    return Infinity;
  const [[a, b, c], [x, y, z]] = places.map(({ lat, lng }) => {
    const [north, east] = [lat, lng].map((degrees) => (degrees * Math.PI) / 180);
    return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
  });
  const angle = Math.atan2(Math.hypot(b * z - c * y, c * x - a * z, a * y - b * x), a * x + b * y + c * z);
  return Math.round(angle * EARTH_RADIUS * 1000) / 1000;
}

function liesBetween(at, from, to) {
  const moment = (value, time: string) =>
    typeof value === 'number' ? value : fullTime(value.includes('T') ? value : `${value}T${time}`);
  if (at === null) return false;
  const now = moment(at, '00:00:00');
  return (from === null || moment(from, '00:00:00') <= now) && (to === null || now <= moment(to, '23:59:59.999999'));
}

/** If all of a relation's links join the two records, what they add to the target. */
export function joined({ match = {}, list, listedIn, separator, near, during, link }, parent, target, satisfies) {
  const valuesOf = (pairs) => Object.entries(pairs).map(([from, to]) => [valueAt(parent, from), valueAt(target, to)]);
  const added: { position?: number; distance?: number } = {};
  if (!valuesOf(match).every(([key, held]) => keyFinds(key, held))) return undefined;
  if (list) {
    const [[items, held]] = valuesOf(list);
    added.position = itemsOf(items, separator).findIndex((item) => keyFinds(item, held));
    if (added.position === -1) return undefined;
  }
  if (listedIn) {
    const [[held, items]] = valuesOf(listedIn);
    if (!itemsOf(items, separator).some((item) => keyFinds(item, held))) return undefined;
  }
  if (near) {
    added.distance = metresBetween(parent.row, target.row);
    if (added.distance > Number.parseInt(near.within, 10) * (near.within.endsWith('km') ? 1000 : 1)) return undefined;
  }
  if (during && !liesBetween(parent.row[during.at], target.row[during.from], target.row[during.to])) return undefined;
  if (link && !link.keys(parent.row).some((filter) => satisfies(target, filter))) return undefined;
  return link?.match?.(parent.row, target.row) === false ? undefined : added;
}
