import type { ResourceSettings, Settings } from '../config/settings.js';
import type { Catalog, Relation, Resource } from '../model/catalog.js';
import { configError, unknownName } from '../model/errors.js';
import type { Shape } from '../model/record.js';
import type { Source } from '../model/source.js';
import { ADDED_FIELDS, createVisibility, EVERYTHING, type Visibility, within } from '../model/visibility.js';
import { idOrder } from '../query/order.js';
import { spellings } from '../query/parse/names.js';
import { completeOrder, parseSort } from '../query/parse/parse-sort.js';
import { configurationParser } from '../query/parse/parser.js';
import type { Builder } from './build-link.js';
import { buildRelation } from './build-relation.js';
import { buildScope, refuseScopeCycles } from './scopes.js';

interface Sources {
  /** By resource name. */
  readonly resources: ReadonlyMap<string, Source>;
  /** By the key of their relation. A pivot that names a resource has none. */
  readonly pivots: ReadonlyMap<string, Source>;
}

/** Definitions may name each other in any order, so each is built when first needed. */
function once<T>(at: string, build: () => T): () => T {
  let state: { value: T } | 'building' | undefined;
  return () => {
    if (state === 'building')
      throw configError(at, 'it is defined in terms of itself. Break the circle with a plain relation.');
    if (!state) {
      state = 'building';
      state = { value: build() };
    }
    return state.value;
  };
}

function bareResource(name: string, source: Source): Resource {
  const { shape } = source;
  return { name, source, shape, visibility: EVERYTHING, exposed: false, order: idOrder(shape), relations: new Map() };
}

function draftResource(name: string, settings: ResourceSettings, source: Source, builder: Builder): Resource {
  const at = `resources.${name}`;
  const order = once(`${at}.sort`, () =>
    settings.sort ? parseSort({ resource }, settings.sort, `${at}.sort`, builder.parser) : completeOrder(resource, []),
  );
  const scope = once(`${at}.scope`, () => buildScope(resource, settings.scope, builder.parser));
  const bare = bareResource(name, source);
  const resource: Resource = {
    ...bare,
    visibility: buildVisibility(bare.shape, settings, at),
    exposed: settings.expose !== false && source.capabilities.list === true,
    // Until the relations are built, their names are enough for suggestions.
    relations: new Map(Object.keys(settings.relations).map((relation) => [relation, undefined as never])),
    get order() {
      return order();
    },
    get scope() {
      return scope();
    },
  };
  for (const relation of resource.relations.keys()) {
    if (!resource.shape.fields.has(relation) || !within(resource.visibility, relation)) continue;
    const mend = 'Rename the relation, or add the field to `hidden`.';
    throw configError(`${at}.relations.${relation}`, `a visible field has this name. ${mend}`);
  }
  return resource;
}

/** Checks the configuration against the sources' real shapes. */
export function buildCatalog(settings: Settings, sources: Sources): Catalog {
  const resources = new Map<string, Resource>();
  const unbuilt = new Map<Resource, Map<string, () => Relation>>();

  const builder: Builder = {
    parser: configurationParser((resource, name) => unbuilt.get(resource)?.get(name)?.()),
    resource(name, at) {
      const resource = resources.get(name);
      if (!resource) throw configError(at, unknownName('resource', name, resources.keys()));
      return resource;
    },
    pivotTable(name, at) {
      const source = sources.pivots.get(at);
      return source ? bareResource(name, source) : builder.resource(name, `${at}.pivot.table`);
    },
  };

  for (const [name, own] of Object.entries(settings.resources)) {
    const resource = draftResource(name, own, sources.resources.get(name) as Source, builder);
    const relations = new Map<string, () => Relation>();
    for (const [relation, definition] of Object.entries(own.relations)) {
      const build = (): Relation => buildRelation(resource, relation, definition, builder);
      relations.set(relation, once(`resources.${name}.relations.${relation}`, build));
    }
    resources.set(name, resource);
    unbuilt.set(resource, relations);
  }
  for (const [resource, relations] of unbuilt) {
    for (const [name, build] of relations) (resource.relations as Map<string, Relation>).set(name, build());
    // Reading the order checks it.
    void resource.order;
  }
  for (const resource of resources.values()) refuseScopeCycles(resource);
  return { resources, limits: settings.limits };
}

function buildVisibility(shape: Shape, settings: ResourceSettings, at: string): Visibility {
  const pathsOf = (key: 'fields' | 'hidden'): string[][] | undefined =>
    settings[key]?.flatMap((name) => {
      const paths = spellings(shape, name);
      if (paths.length === 0) throw configError(`${at}.${key}`, unknownName('field', name, shape.fields.keys()));
      return paths;
    });
  const shown = pathsOf('fields');
  // Records of an open shape may turn out to have a field named like a relation, which then gives way.
  const displaced = shape.open ? Object.keys(settings.relations).filter((name) => !shape.fields.has(name)) : [];
  const gone = [...shape.fields.values()].filter((field) => field.gone).map((field) => field.name);
  return createVisibility(shown, [
    ...(pathsOf('hidden') ?? []),
    ...[...ADDED_FIELDS, ...displaced, ...gone].map((name) => [name]),
  ]);
}

interface LiveCatalog {
  /** The first call builds it, so all sources must have been put by then. */
  current(): Catalog;
  /** Once there is a catalog, sources that the configuration does not fit are refused, and the old ones stay. */
  put(resources: Iterable<readonly [string, Source]>, pivots?: Sources['pivots']): void;
}

/** A request in flight keeps the catalog that it began with. */
export function createLiveCatalog(settings: Settings): LiveCatalog {
  let sources: Sources = { resources: new Map(), pivots: new Map() };
  let catalog: Catalog | undefined;
  return {
    current() {
      catalog ??= buildCatalog(settings, sources);
      return catalog;
    },
    put(resources, pivots = sources.pivots) {
      const next = { resources: new Map([...sources.resources, ...resources]), pivots };
      catalog &&= buildCatalog(settings, next);
      sources = next;
    },
  };
}
