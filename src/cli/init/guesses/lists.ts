import { parseList } from '../../../query/list.js';
import type { Draft, Proposal, Remark } from '../draft.js';
import { SAMPLE_LENGTH } from '../introspect.js';
import { qualified } from '../references.js';
import { plural, singular, stemOf, wordsOf } from '../words.js';
import { couldBeIds, meantBy, mostly, type Target } from './targets.js';

const SEPARATORS = [',', '|', ';', ' '];
const LIST_ENDING = 'ids|uuids|id_list';

interface SampledList {
  readonly items: readonly string[];
  /** Whether its type, its name or its values say that it holds more than one. */
  readonly isList: boolean;
  /** For the relation's definition; empty if the separator is the default. */
  readonly settings: { readonly separator?: string };
}

/** A column's sampled values, read as lists. */
export function sampledList({ table, samples }: Draft, column: string): SampledList {
  const isArray = table.columns.get(column)?.type === 'array';
  const whole = (samples.get(column) ?? []).filter((value) => value.length < SAMPLE_LENGTH);
  const values = isArray ? whole.map((value) => value.replace(/[{}"]|\bNULL\b/g, '')) : whole;
  const delimited = values.map((value) => value.trim()).filter((value) => !value.startsWith('['));
  const separator = isArray ? ',' : SEPARATORS.find((mark) => delimited.some((value) => value.includes(mark)));
  return {
    items: values.flatMap((value) => parseList(value, separator ?? ',')).map(String),
    isList: separator !== undefined || delimited.length < values.length || stemOf(column, LIST_ENDING) !== undefined,
    settings: separator && separator !== ',' ? { separator } : {},
  };
}

/** Small numbers are found among the ids of any table, so only other values can tell which one is meant. */
function holderOf(items: readonly string[], targets: readonly Target[]): Target | undefined {
  if (items.length === 0 || items.some((item) => /^\d+$/.test(item))) return undefined;
  return targets.find(({ samples, id }) => {
    const ids = new Set(samples.get(id[0]));
    return mostly(items, (item) => ids.has(item));
  });
}

/** Both directions of the list that a column such as `speaker_ids` seems to be. */
export function idList(owner: Draft, column: string, targets: readonly Target[]): (Proposal | Remark)[] {
  const { items, isList, settings } = sampledList(owner, column);
  if (!isList || owner.id.includes(column)) return [];
  const stem = stemOf(column, LIST_ENDING);
  const role = stem ?? wordsOf(column);
  const named = meantBy(role, owner, targets);
  // A column that is only called `tags` may as well hold their names.
  const holdsNumbers =
    items.length > 0 && mostly(items, (item) => /^\d+$/.test(item)) && !settings.separator?.includes(' ');
  const target = named && (stem || holdsNumbers) && couldBeIds(items, named) ? named : holderOf(items, targets);
  if (!target) {
    const remark = `${column} looks like a list of ids. To follow it, add { many: RESOURCE, list: { ${column}: id } }.`;
    return stem ? [{ owner, remark }] : [];
  }

  const [id] = target.id;
  const guess = `${owner.name}.${column} looks like a list of ${target.name}.`;
  const name = plural(role.length > 0 ? role : target.noun);
  const there = { many: target.name, list: { [column]: id }, ...settings };
  const back = { many: owner.name, listedIn: { [id]: column }, ...settings };
  return [
    { owner, guess, names: [name, ['listed', ...name]], definition: there },
    { owner: target, guess, names: [qualified(plural(owner.noun), singular(name))], definition: back },
  ];
}
