import type { Catalog, Relation, Resource, Traversal } from '../../model/catalog.js';
import { AttacheError, unknownName } from '../../model/errors.js';
import type { ReadRequest } from '../../model/service.js';
import { requestParser } from '../../query/parse/parser.js';
import { fieldsRead, idLink, listingOf, openStage } from '../../query/traversals.js';
import { type Branch, type Include, projectionOf, type ReadPlan } from './plan.js';
import { type Planner, planBranch, planInclude } from './plan-branches.js';
import { planPage } from './plan-page.js';
import { requireKeys, SELECTION_KEYS, type SelectionTree, selectionTreeOf } from './selection.js';

type Roots = Pick<ReadPlan, 'parent' | 'root'>;

const ANY_READ = ['include', 'fields', 'count', 'strict', 'explain'];
const PAGED_READ = [...SELECTION_KEYS, 'after', 'offset', 'total', 'strict', 'explain'];

export function resourceNamed({ resources }: Catalog, name: string): Resource {
  const resource = resources.get(name);
  if (!resource) throw new AttacheError('not_found', unknownName('resource', name, resources.keys()));
  return resource;
}

function byId(resource: Resource): Traversal {
  const { name, shape, source } = resource;
  if (shape.id.length === 0)
    throw new AttacheError('invalid_request', `Records of "${name}" have no id. Set the resource's \`id\`.`);
  const { lookup, pushdown } = source.capabilities;
  if (lookup && !lookup.keyFields(shape.id)) {
    throw new AttacheError('invalid_request', `"${name}" can only be asked by ${lookup.askedBy}, through a relation.`);
  }
  // A database is trusted to keep its ids unique. Of other records with one id, the first is taken.
  const stage = pushdown ? openStage() : { ...openStage(resource.order), limit: 1 };
  return { kind: 'hop', parent: resource, target: resource, link: idLink(resource), stages: [stage] };
}

function single(branch: Branch): Include {
  return { path: '', toOne: true, branches: [branch] };
}

function planRelated(
  resource: Resource,
  name: string,
  request: ReadRequest,
  selection: SelectionTree,
  planner: Planner,
): Roots {
  const relation = resource.relations.get(name);
  if (!relation)
    throw new AttacheError('not_found', unknownName(`relation of ${resource.name}`, name, resource.relations.keys()));
  const traversal = byId(resource);
  const bare = planBranch(traversal, { resource }, { path: '', includes: new Map() }, planner);
  const parent = single({ ...bare, projection: projectionOf(traversal, relation.traversals.flatMap(fieldsRead)) });
  if (!relation.toOne)
    return { parent, root: planPage(relation, `${resource.name} ${name}`, request.query, selection, planner) };
  return { parent, root: planInclude(relation, { ...selection, limit: undefined }, planner) };
}

function planRoot(resource: Resource, request: ReadRequest, selection: SelectionTree, planner: Planner): Roots {
  const { name, source } = resource;
  const listing = listingOf(resource, openStage(resource.order));
  if (request.action === 'load') return { root: single(planBranch(listing, { resource }, selection, planner)) };
  if (!source.capabilities.fetch)
    throw new AttacheError('invalid_request', `"${name}" has no source. Bring its rows to \`load\`.`);
  if (request.action === 'related') return planRelated(resource, request.relation, request, selection, planner);
  if (request.action !== 'list') return { root: single(planBranch(byId(resource), { resource }, selection, planner)) };
  if (!source.capabilities.list)
    throw new AttacheError('invalid_request', `"${name}" is remote and cannot be listed. Ask by id, or include it.`);
  const everything: Relation = { name, toOne: false, filterable: false, mixed: false, traversals: [listing] };
  return { root: planPage(everything, name, request.query, selection, planner) };
}

/** Pure: refuses a bad request before any I/O. */
export function planRead(catalog: Catalog, request: ReadRequest): ReadPlan {
  const { limits } = catalog;
  const { action, query } = request;
  const resource = resourceNamed(catalog, request.resource);
  const parser = requestParser(limits);
  requireKeys(query, action === 'list' || action === 'related' ? PAGED_READ : ANY_READ, '', parser);
  const roots = planRoot(resource, request, selectionTreeOf(query, limits, parser), { limits, parser, branches: 0 });
  return { resource, action, ...roots, strict: query.strict === true, explain: query.explain === true };
}
