import { isNumeric } from '../../../query/convert.js';
import type { Draft, Proposal } from '../draft.js';
import { qualified } from '../references.js';
import { plural, snakeCase, type Words, wordsOf } from '../words.js';
import { mostly } from './targets.js';

const MOST_NEIGHBOURS = 3;

interface Coordinates {
  readonly draft: Draft;
  /** What sets it apart from the table's other coordinates: `pickup` for `pickup_lat`. */
  readonly label: Words;
  readonly point: { readonly lat: string; readonly lng: string };
}

function axis({ table, samples }: Draft, word: RegExp, most: number): { name: string; label: Words }[] {
  return [...table.columns.values()].flatMap(({ name, type }) => {
    const words = wordsOf(name);
    const label = words.filter((each) => !word.test(each));
    const holdsDegrees =
      (isNumeric(type) || type === 'text' || type === 'any') &&
      mostly(samples.get(name) ?? [], (value) => Math.abs(Number(value)) <= most);
    return label.length < words.length && holdsDegrees ? { name, label } : [];
  });
}

function placesOf(draft: Draft): Coordinates[] {
  const longitudes = axis(draft, /^(lng|lon|long|longitude)$/, 180);
  return axis(draft, /^(lat|latitude)$/, 90).flatMap(({ name, label }) => {
    const lng = longitudes.find((each) => snakeCase(each.label) === snakeCase(label));
    return lng ? { draft, label, point: { lat: name, lng: lng.name } } : [];
  });
}

/** From each pair of coordinates to a few other tables that have one or, if there are none, to its own. */
export function* nearby(drafts: readonly Draft[]): Generator<Proposal> {
  const places = drafts.filter(({ served }) => served).flatMap(placesOf);
  for (const from of places) {
    const others = places.filter(({ draft }) => draft !== from.draft);
    for (const to of others.length > 0 ? others.slice(0, MOST_NEIGHBOURS) : [from]) {
      const noun = plural(to.draft.noun);
      const name = from.label.length > 0 ? [...noun, 'near', ...from.label] : ['nearby', ...noun];
      yield {
        owner: from.draft,
        names: [to.label.length > 0 && to !== from ? qualified(name, to.label) : name],
        definition: { many: to.draft.name, near: { from: from.point, to: to.point, within: '1km' } },
        guess: `${from.point.lat} and ${from.point.lng} look like coordinates.`,
      };
    }
  }
}
