import type { Limits } from '../../model/limits.js';
import type { Relation, Route, Stage } from '../../model/relation.js';
import { unknownName } from '../../model/suggest.js';
import { ADDED_FIELDS, at, narrowed, type Visibility } from '../../model/visibility.js';
import { type Subject, spellings, subjectOf, unknownField } from '../../query/parse/names.js';
import { parseFilter } from '../../query/parse/parse-filter.js';
import { parseNames, parseSort } from '../../query/parse/parse-sort.js';
import type { Reading } from '../../query/parse/reading.js';
import { fieldsRead, refined, unordered } from '../../query/routes.js';
import { COUNT, needing } from '../lifecycle/needs.js';
import { pathTo } from '../request.js';
import type { Branch, Include, Level } from './plan.js';
import { type Wanted, wholeNumber } from './selection.js';

export interface Planning {
  readonly limits: Limits;
  readonly reading: Reading;
  branches: number;
}

// Nested morphs multiply the branches of a few includes.
const MOST_BRANCHES = 1000;

const family = (subject: Subject): Subject[] => [subject, ...(subject.siblings ?? [])];

function visibilityOf(subject: Subject, wanted: Wanted, { reading }: Planning): Visibility {
  const { resource } = subject;
  if (wanted.fields === undefined) return resource.visibility;
  const key = pathTo(wanted.path, 'fields');
  const visiblePaths = ({ resource: { shape, visibility } }: Subject, name: string): string[][] =>
    spellings(shape, name).filter((path) => at(visibility, path));
  const paths = parseNames(wanted.fields, key, reading).flatMap((name) => {
    if (ADDED_FIELDS.includes(name) || wanted.includes.has(name)) return [];
    if (family(subject).some((member) => visiblePaths(member, name).length > 0)) return visiblePaths(subject, name);
    const [head = ''] = name.split('.');
    const hint = resource.relations.has(head) ? ` For the relation, use include=${head} and ${head}.fields.` : '';
    throw reading.mistake(key, unknownField(subject, name, reading) + hint, 'unknown_name');
  });
  return narrowed(resource.visibility, paths);
}

/** None if only another target of a morph has the relation. */
function relationNamed(subject: Subject, name: string, key: string, { reading }: Planning): Relation[] {
  const known = new Set(family(subject).flatMap(({ resource }) => [...resource.relations.keys()]));
  if (!known.has(name))
    throw reading.mistake(key, unknownName(`relation of ${subject.resource.name}`, name, known), 'unknown_name');
  const relation = subject.resource.relations.get(name);
  return relation ? [relation] : [];
}

function planCount({ name, routes, mixed }: Relation, parentPath: string): Include {
  const branches = routes.map((route): Branch => {
    const level = {
      resource: route.target,
      visibility: route.target.visibility,
      distance: false,
      includes: [],
      counts: [],
    };
    return { route: unordered(route), needs: mixed ? needing(route) : COUNT, level };
  });
  return { name, path: pathTo(parentPath, name), toOne: false, branches, mixed: mixed ? {} : undefined };
}

/** The request's own filter and order for a route. */
export function askedOf(
  relation: Pick<Relation, 'routes' | 'mixed'>,
  route: Route,
  wanted: Wanted,
  { reading }: Planning,
): Partial<Stage> {
  const subject = subjectOf(route, relation.routes);
  const { filter, sort, path } = wanted;
  const key = pathTo(path, 'sort');
  const sorts = sort !== undefined && parseNames(sort, key, reading).length > 0;
  if (sorts && relation.mixed)
    throw reading.mistake(key, 'these records come from several resources, which share no order.');
  return {
    where: filter === undefined ? undefined : parseFilter(subject, filter, pathTo(path, 'filter'), reading),
    order: sorts ? parseSort(subject, sort, key, reading) : undefined,
  };
}

export function planBranch(route: Route, subject: Subject, wanted: Wanted, planning: Planning): Branch {
  const { reading, limits } = planning;
  if (++planning.branches > MOST_BRANCHES + limits.includes) {
    throw reading.mistake('include', 'these relations branch into too many resources. Nest fewer.', 'limit_exceeded');
  }
  const { resource } = subject;
  const visibility = visibilityOf(subject, wanted, planning);
  const includes = [...wanted.includes].flatMap(([name, inner]) =>
    relationNamed(subject, name, 'include', planning).map((relation) => planInclude(relation, inner, planning)),
  );
  const countKey = pathTo(wanted.path, 'count');
  const counts = parseNames(wanted.count ?? [], countKey, reading).flatMap((name) =>
    relationNamed(subject, name, countKey, planning).map((relation) => planCount(relation, wanted.path)),
  );
  const level: Level = {
    resource,
    visibility,
    distance: subject.distance === true,
    pivot: subject.pivot,
    includes,
    counts,
  };
  const read = [...includes, ...counts].flatMap(({ branches }) =>
    branches.flatMap((branch) => fieldsRead(branch.route)),
  );
  return { route, needs: { ...needing(route, read), shown: visibility }, level };
}

function planInclude(relation: Relation, wanted: Wanted, planning: Planning): Include {
  const limit = wholeNumber(wanted.limit, pathTo(wanted.path, 'limit'), planning.reading);
  const branches = relation.routes.map((route) => {
    const asked = refined(route, { ...askedOf(relation, route, wanted, planning), limit });
    return planBranch(asked, subjectOf(route, relation.routes), wanted, planning);
  });
  return {
    name: relation.name,
    path: wanted.path,
    toOne: relation.toOne,
    branches,
    mixed: relation.mixed ? { limit } : undefined,
  };
}
