import type { Limits } from '../../model/limits.js';
import type { Relation, Stage, Traversal } from '../../model/relation.js';
import { unknownName } from '../../model/suggest.js';
import { ADDED_FIELDS, at, narrowed, type Visibility } from '../../model/visibility.js';
import type { ParseContext } from '../../query/parse/context.js';
import { type Subject, spellings, subjectOf, unknownField } from '../../query/parse/names.js';
import { parseFilter } from '../../query/parse/parse-filter.js';
import { parseNames, parseSort } from '../../query/parse/parse-sort.js';
import { fieldsRead, refined, unordered } from '../../query/traversals.js';
import { COUNT, needing } from '../lifecycle/needs.js';
import { pathTo } from '../request.js';
import type { Branch, Include, Level } from './plan.js';
import { type Wanted, wholeNumber } from './selection.js';

export interface Planning {
  readonly limits: Limits;
  readonly context: ParseContext;
  branches: number;
}

// Nested morphs multiply the branches of a few includes.
const MOST_BRANCHES = 1000;

const family = (subject: Subject): Subject[] => [subject, ...(subject.siblings ?? [])];

function visibilityOf(subject: Subject, wanted: Wanted, { context }: Planning): Visibility {
  const { resource } = subject;
  if (wanted.fields === undefined) return resource.visibility;
  const key = pathTo(wanted.path, 'fields');
  const visiblePaths = ({ resource: { shape, visibility } }: Subject, name: string): string[][] =>
    spellings(shape, name).filter((path) => at(visibility, path));
  const paths = parseNames(wanted.fields, key, context).flatMap((name) => {
    if (ADDED_FIELDS.includes(name) || wanted.includes.has(name)) return [];
    if (family(subject).some((member) => visiblePaths(member, name).length > 0)) return visiblePaths(subject, name);
    const [head = ''] = name.split('.');
    const hint = resource.relations.has(head) ? ` For the relation, use include=${head} and ${head}.fields.` : '';
    throw context.mistake(key, unknownField(subject, name, context) + hint, 'unknown_name');
  });
  return narrowed(resource.visibility, paths);
}

/** None if only another target of a morph has the relation. */
function relationNamed(subject: Subject, name: string, key: string, { context }: Planning): Relation[] {
  const known = new Set(family(subject).flatMap(({ resource }) => [...resource.relations.keys()]));
  if (!known.has(name))
    throw context.mistake(key, unknownName(`relation of ${subject.resource.name}`, name, known), 'unknown_name');
  const relation = subject.resource.relations.get(name);
  return relation ? [relation] : [];
}

function planCount({ name, traversals, mixed }: Relation, parentPath: string): Include {
  const branches = traversals.map((traversal): Branch => {
    const level = {
      resource: traversal.target,
      visibility: traversal.target.visibility,
      distance: false,
      includes: [],
      counts: [],
    };
    return { traversal: unordered(traversal), needs: mixed ? needing(traversal) : COUNT, level };
  });
  return { name, path: pathTo(parentPath, name), toOne: false, branches, mixed: mixed ? {} : undefined };
}

/** The request's own filter and order for a traversal. */
export function askedOf(
  relation: Pick<Relation, 'traversals' | 'mixed'>,
  traversal: Traversal,
  wanted: Wanted,
  { context }: Planning,
): Partial<Stage> {
  const subject = subjectOf(traversal, relation.traversals);
  const { filter, sort, path } = wanted;
  const key = pathTo(path, 'sort');
  const sorts = sort !== undefined && parseNames(sort, key, context).length > 0;
  if (sorts && relation.mixed)
    throw context.mistake(key, 'these records come from several resources, which share no order.');
  return {
    where: filter === undefined ? undefined : parseFilter(subject, filter, pathTo(path, 'filter'), context),
    order: sorts ? parseSort(subject, sort, key, context) : undefined,
  };
}

export function planBranch(traversal: Traversal, subject: Subject, wanted: Wanted, planning: Planning): Branch {
  const { context, limits } = planning;
  if (++planning.branches > MOST_BRANCHES + limits.includes) {
    throw context.mistake('include', 'these relations branch into too many resources. Nest fewer.', 'limit_exceeded');
  }
  const { resource } = subject;
  const visibility = visibilityOf(subject, wanted, planning);
  const includes = [...wanted.includes].flatMap(([name, inner]) =>
    relationNamed(subject, name, 'include', planning).map((relation) => planInclude(relation, inner, planning)),
  );
  const countKey = pathTo(wanted.path, 'count');
  const counts = parseNames(wanted.count ?? [], countKey, context).flatMap((name) =>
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
    branches.flatMap((branch) => fieldsRead(branch.traversal)),
  );
  return { traversal, needs: { ...needing(traversal, read), shown: visibility }, level };
}

function planInclude(relation: Relation, wanted: Wanted, planning: Planning): Include {
  const limit = wholeNumber(wanted.limit, pathTo(wanted.path, 'limit'), planning.context);
  const branches = relation.traversals.map((traversal) => {
    const asked = refined(traversal, { ...askedOf(relation, traversal, wanted, planning), limit });
    return planBranch(asked, subjectOf(traversal, relation.traversals), wanted, planning);
  });
  return {
    name: relation.name,
    path: wanted.path,
    toOne: relation.toOne,
    branches,
    mixed: relation.mixed ? { limit } : undefined,
  };
}
