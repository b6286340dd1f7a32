import type { RelationSettings } from '../../config/relation-schema.js';
import type { Settings } from '../../config/settings.js';
import { isObject } from '../../model/field.js';

function filterNames(filter: unknown): string[] {
  if (Array.isArray(filter)) return filter.flatMap(filterNames);
  if (!isObject(filter)) return [];
  return Object.entries(filter).flatMap(([name, inner]) =>
    ['and', 'or', 'not'].includes(name) ? filterNames(inner) : [name],
  );
}

function sortNames(sort: readonly string[] = []): string[] {
  return sort.map((name) => name.replace(/^[-+]/, ''));
}

function namesOfParent({ match, list, listedIn, near, during, morph, link }: RelationSettings): (string | undefined)[] {
  return [
    ...Object.keys({ ...match, ...list, ...listedIn }),
    near?.from.lat,
    near?.from.lng,
    during?.at,
    morph?.type,
    morph?.id,
    ...(link?.reads ?? []),
  ];
}

function namesOfTarget({
  match,
  list,
  listedIn,
  near,
  during,
  filter,
  sort,
}: RelationSettings): (string | undefined)[] {
  const linked = [match, list, listedIn].flatMap((pairs) => Object.values(pairs ?? {}));
  return [...linked, near?.to.lat, near?.to.lng, during?.from, during?.to, ...filterNames(filter), ...sortNames(sort)];
}

/** The fields of a resource that the configuration names anywhere, and which of them it reads as lists. */
export function namesUsed(settings: Settings, resource: string): { names: string[]; textColumns: string[] } {
  const {
    id = ['id'],
    fields = [],
    hidden = [],
    types = {},
    scope,
    sort,
    relations = {},
  } = settings.resources[resource] ?? {};
  const everywhere = Object.values(settings.resources).flatMap((other) => Object.values(other.relations));
  const outward = Object.values(relations);
  const inward = everywhere.filter(({ one, many }) => (one ?? many) === resource);
  const pivots = everywhere.flatMap(({ pivot }) => (pivot?.table === resource ? [pivot] : []));
  const names = [
    ...[...id, ...fields, ...hidden, ...Object.keys(types), ...filterNames(scope), ...sortNames(sort)],
    ...outward.flatMap(namesOfParent),
    ...inward.flatMap(namesOfTarget),
    ...pivots.flatMap((pivot) => [...pivot.from, ...pivot.to, ...(pivot.fields ?? []), ...filterNames(pivot.filter)]),
  ];
  return {
    names: [...new Set(names)].filter((name) => name !== undefined),
    textColumns: [
      ...outward.flatMap(({ list }) => Object.keys(list ?? {})),
      ...inward.flatMap(({ listedIn }) => Object.values(listedIn ?? {})),
    ],
  };
}
