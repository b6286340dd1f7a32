import { defineSource } from '../../../../src/index.js';
import type { Random } from '../generate/random.js';
import { PIVOT, VALUES } from '../generate/rows.js';
import type { World } from '../generate/world.js';
import { withClaims } from '../oracle/filter.js';
import { columnsOf, type Databases, TABLES } from './databases.js';

/** For each resource, where it is kept: in a database by its name, in `memory`, or behind a custom `source`. */
export type Placement = Record<string, { home: string; cached?: boolean }>;

const DECLARED = { integer: 'number', float: 'number', text: 'string', boolean: 'boolean' };
const LIMITS = { calls: 100_000, conditions: 1000, includes: 100, depth: 10, timeout: '50s' };

const allIn = (home: string): Placement => Object.fromEntries(TABLES.map((name) => [name, { home }]));

function randomPlacement(random: Random, world: World, databases: Databases): Placement {
  const [main, second] = random.several(databases.names, 2, 2);
  const place = (name: string) => {
    const home =
      world.keyedOnly.includes(name) && random.chance(0.4) ? 'source' : random.pick([main, main, second, 'memory']);
    return { home, cached: home !== 'memory' && random.chance(0.35) };
  };
  return Object.fromEntries(TABLES.map((name) => [name, place(name)]));
}

/** `mixed` scatters the resources; any other name is the home of them all. */
export function placementCalled(name: string, random: Random, world: World, databases: Databases): Placement {
  return name === 'mixed' ? randomPlacement(random, world, databases) : allIn(name);
}

/** A custom source cannot be listed. */
export const canAsk = (placement: Placement, { resource, action = 'list' }) =>
  action !== 'list' || placement[resource].home !== 'source';

export const hasRoute = (placement: Placement, { resource, action }) =>
  action !== 'load' && canAsk(placement, { resource });

function sourceOf(name: string, rows, home: string, databases: Databases) {
  if (home === 'memory') return { data: rows };
  if (home === 'source') {
    const matching = (key) => rows.filter((row) => Object.entries(key).every(([field, value]) => row[field] === value));
    const types = columnsOf(name).flatMap(([field, type]) => (DECLARED[type] ? [[field, DECLARED[type]]] : []));
    return { source: defineSource({ fetch: async (keys) => keys.map(matching) }), types: Object.fromEntries(types) };
  }
  const database = { url: databases.urlOf(home), pool: 2 };
  return name === 'queries'
    ? { database, sql: 'SELECT q.* FROM stored_queries q WHERE q.id >= 0' }
    : { database, table: `stored_${name}` };
}

function scopeOf({ scope, relations }) {
  if (scope?.as === 'function')
    return async ({ claims }) => withClaims(scope.filter, claims ?? {}) ?? { id: { in: [] } };
  if (scope?.as !== 'reader') return scope?.filter;
  return async ({ read }) => {
    const { data } = await read.lookup(relations.owner.one, VALUES.owner_id, { fields: ['id'] });
    return { owner_id: { in: data.flatMap((owner) => owner?.id ?? []) } };
  };
}

/** The same relations, with pivots that name the table itself instead of a resource. */
function onBareTable(relations) {
  const renamed = (relation) =>
    relation.pivot ? { ...relation, pivot: { ...relation.pivot, table: `stored_${PIVOT}` } } : relation;
  return Object.fromEntries(Object.entries(relations).map(([name, relation]) => [name, renamed(relation)]));
}

export function configurationOf(world: World, placement: Placement, databases: Databases) {
  const homes = [...new Set(Object.values(placement).map(({ home }) => home))];
  const isPivotBare = homes.length === 1 && databases.names.includes(homes[0]) && !world.resources[PIVOT].scope;
  const resources = Object.entries(world.resources).map(([name, resource]) => {
    const { home, cached } = placement[name];
    const source = sourceOf(name, world.rows[name], home, databases);
    const relations = isPivotBare ? onBareTable(resource.relations) : resource.relations;
    const cache = home === 'memory' ? undefined : (cached ?? false) && { ttl: '1h' };
    return [
      name,
      { ...resource, ...source, relations, cache, scope: scopeOf(resource), ...(name === PIVOT && { expose: false }) },
    ];
  });
  return {
    resources: Object.fromEntries(resources),
    limits: LIMITS,
    ...(isPivotBare && { database: { url: databases.urlOf(homes[0]), pool: 2 } }),
  };
}
