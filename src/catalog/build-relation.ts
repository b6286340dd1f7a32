import type { RelationSettings } from '../config/relation-schema.js';
import { LINK_KEYS } from '../links/kinds.js';
import { configError } from '../model/errors.js';
import type { Relation, Route } from '../model/relation.js';
import type { Resource } from '../model/resource.js';
import { findsAtMostOne } from '../query/links.js';
import { subjectOf } from '../query/parse/names.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { parseSort } from '../query/parse/parse-sort.js';
import { refined } from '../query/routes.js';
import { buildHop } from './build-link.js';
import { morphRoutes } from './morph-routes.js';
import { pivotRoute } from './pivot-route.js';
import { throughRelation } from './through-routes.js';
import type { Workshop } from './workshop.js';

const LONE_KEYS = ['pivot', 'through', 'morph'] as const;

function checkCombination(settings: RelationSettings, at: string): void {
  const given = <Key extends keyof RelationSettings>(keys: readonly Key[]): Key[] =>
    keys.filter((key) => settings[key] !== undefined);
  const [lone] = given(LONE_KEYS);
  const links = given([...LONE_KEYS, ...LINK_KEYS]);
  const [cardinality, second] = given(['one', 'many']);
  const refuse = (problem: string): never => {
    throw configError(at, problem);
  };
  if (links.length === 0) refuse(`it has no link. Add one of: ${[...LINK_KEYS, ...LONE_KEYS].join(', ')}.`);
  if (lone && links.length > 1) {
    refuse(
      `\`${lone}\` cannot be combined with \`${links[1]}\`. Narrow it with \`filter\`, or chain relations with \`through\`.`,
    );
  }
  if (lone === 'through' || lone === 'morph') {
    if (cardinality) refuse(`\`${lone}\` decides the target itself. Remove \`${cardinality}\`.`);
  } else if (!cardinality || second) refuse('expected either `one: resource` or `many: resource`.');
  if (settings.separator && !settings.list && !settings.listedIn) refuse('`separator` needs `list` or `listedIn`.');
}

function unrefined(parent: Resource, settings: RelationSettings, at: string, shop: Workshop): Omit<Relation, 'name'> {
  if (settings.through) return throughRelation(parent, settings.through, at, shop);
  const plain = { filterable: false, mixed: false, toOne: settings.many === undefined };
  if (settings.morph) return { ...plain, routes: morphRoutes(parent, settings.morph, at, shop) };
  const target = shop.resource(settings.one ?? settings.many ?? '', `${at}.${plain.toOne ? 'one' : 'many'}`);
  const route = settings.pivot
    ? pivotRoute(parent, target, settings.pivot, at, shop)
    : buildHop(parent, target, settings, at);
  return { ...plain, routes: [route] };
}

export function buildRelation(parent: Resource, name: string, settings: RelationSettings, shop: Workshop): Relation {
  const at = `resources.${parent.name}.relations.${name}`;
  checkCombination(settings, at);
  const relation = unrefined(parent, settings, at, shop);
  if (relation.mixed && (settings.sort || settings.limit)) {
    throw configError(at, 'its records come from several resources, which share no order. Remove `sort` and `limit`.');
  }

  function define(route: Route): Route {
    const subject = subjectOf(route, relation.routes);
    const where = parseFilter(subject, settings.filter ?? {}, `${at}.filter`, shop.reading);
    const order = settings.sort && parseSort(subject, settings.sort, `${at}.sort`, shop.reading);
    if (route.kind === 'hop' && findsAtMostOne(route))
      return refined(route, { where, order: relation.toOne ? [] : order });
    // Each hop of a to-one chain has taken its first already.
    return refined(route, { where, order, limit: relation.toOne && !settings.through ? 1 : settings.limit });
  }

  return {
    ...relation,
    name,
    routes: relation.routes.map(define),
    filterable: settings.filterable ?? relation.filterable,
  };
}
