import { LINK_KEYS, LINK_KINDS } from '../links/kinds.js';
import type { LinkKind, NamedFields } from '../links/link-kind.js';
import { isObject } from '../model/record.js';
import type { RelationSettings } from './relation-schema.js';
import type { CommonSettings } from './resource-schema.js';

interface NamesUsed {
  readonly names: readonly string[];
  /** Those that a link reads as lists. */
  readonly lists: readonly string[];
  /** Those that a link reads as numbers. */
  readonly numbers: readonly string[];
  /** Those whose values a link puts in order. */
  readonly ordered: readonly string[];
}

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

function linkedFields(relation: RelationSettings, side: 'parent' | 'target'): NamedFields[] {
  return LINK_KEYS.filter((key) => relation[key] !== undefined).flatMap(
    (key) => (LINK_KINDS[key] as LinkKind<unknown>).fields(relation[key])[side] ?? [],
  );
}

/** The fields of a resource that the configuration names anywhere. */
export function namesUsed({ resources }: { resources: Record<string, CommonSettings> }, resource: string): NamesUsed {
  const { id = ['id'], fields = [], hidden, types, scope, sort, relations } = resources[resource] as CommonSettings;
  const everywhere = Object.values(resources).flatMap((other) => Object.values(other.relations));
  const outward = Object.values(relations);
  const inward = everywhere.filter(({ one, many }) => (one ?? many) === resource);
  const pivots = everywhere.flatMap(({ pivot }) => (pivot?.table === resource ? [pivot] : []));
  const linked = [
    ...outward.flatMap((relation) => linkedFields(relation, 'parent')),
    ...inward.flatMap((relation) => linkedFields(relation, 'target')),
  ];
  const names = [
    ...[...id, ...fields, ...hidden, ...Object.keys(types), ...filterNames(scope), ...sortNames(sort)],
    ...linked.flatMap(({ names }) => names),
    ...outward.flatMap(({ morph }) => (morph ? [morph.type, morph.id] : [])),
    ...inward.flatMap(({ filter, sort }) => [...filterNames(filter), ...sortNames(sort)]),
    ...pivots.flatMap((pivot) => [...pivot.from, ...pivot.to, ...(pivot.fields ?? []), ...filterNames(pivot.filter)]),
  ];
  const readAs = (kind: NamedFields['as']): string[] => linked.flatMap(({ names, as }) => (as === kind ? names : []));
  return { names: [...new Set(names)], lists: readAs('lists'), numbers: readAs('numbers'), ordered: readAs('ordered') };
}
