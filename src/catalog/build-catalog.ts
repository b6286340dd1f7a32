import type { ResourceSettings, Settings } from '../config/settings.js';
import type { Catalog, Relation, Resource } from '../model/catalog.js';
import { configError, unknownName } from '../model/errors.js';
import type { Shape } from '../model/record.js';
import type { Source } from '../model/source.js';
import { ADDED_FIELDS, createVisibility, EVERYTHING, type Visibility, within } from '../model/visibility.js';
import { idOrder } from '../query/order.js';
import { configurationContext } from '../query/parse/context.js';
import { spellings } from '../query/parse/names.js';
import { completeOrder, parseSort } from '../query/parse/parse-sort.js';
import type { CatalogBuilder } from './build-link.js';
import { buildRelation } from './build-relation.js';
import { buildScope, refuseScopeCycles } from './scopes.js';

export interface Sources {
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

function draftResource(name: string, settings: ResourceSettings, source: Source, builder: CatalogBuilder): Resource {
  const at = `resources.${name}`;
  const order = once(`${at}.sort`, () =>
    settings.sort
      ? parseSort({ resource }, settings.sort, `${at}.sort`, builder.parseContext)
      : completeOrder(resource, []),
  );
  const scope = once(`${at}.scope`, () => buildScope(resource, settings.scope, builder.parseContext));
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
    throw configError(
      `${at}.relations.${relation}`,
      'a visible field has this name. Rename the relation, or add the field to `hidden`.',
    );
  }
  return resource;
}

/** Checks the configuration against the sources' real shapes. */
export function buildCatalog(settings: Settings, sources: Sources): Catalog {
  const resources = new Map<string, Resource>();
  const builders = new Map<Resource, Map<string, () => Relation>>();
  const pivotNames = new Map<string, string>();

  const builder: CatalogBuilder = {
    parseContext: configurationContext((resource, name) => builders.get(resource)?.get(name)?.()),
    resource(name, at) {
      const resource = resources.get(name);
      if (!resource) throw configError(at, unknownName('resource', name, resources.keys()));
      return resource;
    },
    pivotTable(at) {
      const [name, source] = [pivotNames.get(at) as string, sources.pivots.get(at)];
      return source ? bareResource(name, source) : builder.resource(name, `${at}.pivot.table`);
    },
  };

  for (const [name, own] of Object.entries(settings.resources)) {
    const resource = draftResource(name, own, sources.resources.get(name) as Source, builder);
    const relations = new Map<string, () => Relation>();
    for (const [relation, definition] of Object.entries(own.relations)) {
      const at = `resources.${name}.relations.${relation}`;
      relations.set(
        relation,
        once(at, () => buildRelation(resource, relation, definition, builder)),
      );
      if (definition.pivot) pivotNames.set(at, definition.pivot.table);
    }
    resources.set(name, resource);
    builders.set(resource, relations);
  }
  for (const [resource, relations] of builders) {
    for (const [name, build] of relations) (resource.relations as Map<string, Relation>).set(name, build());
    // Reading the order checks it.
    void resource.order;
  }
  for (const resource of resources.values()) refuseScopeCycles(resource);
  return { resources, limits: settings.limits };
}

export function buildVisibility(shape: Shape, settings: ResourceSettings, at: string): Visibility {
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
