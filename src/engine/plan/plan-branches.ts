import type { Relation, Stage, Traversal } from '../../model/catalog.js';
import { unknownName } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';
import { ADDED_FIELDS, at, narrowed, type Visibility } from '../../model/visibility.js';
import { countOf } from '../../query/aggregates.js';
import { type Subject, spellings, subjectOf, unknownField } from '../../query/parse/names.js';
import { parseFilter } from '../../query/parse/parse-filter.js';
import { parseNames, parseSort } from '../../query/parse/parse-sort.js';
import type { Parser } from '../../query/parse/parser.js';
import { fieldsRead, refined, unordered } from '../../query/traversals.js';
import { pathTo } from '../request.js';
import { type Branch, type Include, projectionOf, type RecordPlan, traversalsFrom } from './plan.js';
import { type SelectionTree, wholeNumber } from './selection.js';

/** The state of planning one request. */
export interface Planner {
  readonly limits: Limits;
  readonly parser: Parser;
  /** How many have been planned so far. */
  branches: number;
}

// Nested morphs multiply the branches of a few includes.
const MOST_BRANCHES = 1000;

/** The subject, and the other targets of its morph. */
const withSiblings = (subject: Subject): Subject[] => [subject, ...(subject.siblings ?? [])];

function visibilityOf(subject: Subject, selection: SelectionTree, { parser }: Planner): Visibility {
  const { resource } = subject;
  if (selection.fields === undefined) return resource.visibility;
  const key = pathTo(selection.path, 'fields');
  const visiblePaths = ({ resource: { shape, visibility } }: Subject, name: string): string[][] =>
    spellings(shape, name).filter((path) => at(visibility, path));
  const paths = parseNames(selection.fields, key, parser).flatMap((name) => {
    if (ADDED_FIELDS.includes(name) || selection.includes.has(name)) return [];
    if (withSiblings(subject).some((member) => visiblePaths(member, name).length > 0))
      return visiblePaths(subject, name);
    const [head = ''] = name.split('.');
    const hint = resource.relations.has(head) ? ` For the relation, use include=${head} and ${head}.fields.` : '';
    throw parser.mistake(key, unknownField(subject, name, parser) + hint, 'unknown_name');
  });
  return narrowed(resource.visibility, paths);
}

/** None if only another target of a morph has the relation. */
function relationNamed(subject: Subject, name: string, key: string, { parser }: Planner): Relation[] {
  const known = new Set(withSiblings(subject).flatMap(({ resource }) => [...resource.relations.keys()]));
  if (!known.has(name))
    throw parser.mistake(key, unknownName(`relation of ${subject.resource.name}`, name, known), 'unknown_name');
  const relation = subject.resource.relations.get(name);
  return relation ? [relation] : [];
}

/** The request's own filter and order for a traversal. */
export function requestedStage(
  relation: Pick<Relation, 'traversals' | 'mixed'>,
  traversal: Traversal,
  selection: SelectionTree,
  { parser }: Planner,
): Partial<Stage> {
  const subject = subjectOf(traversal, relation.traversals);
  const { filter, sort, path } = selection;
  const key = pathTo(path, 'sort');
  const sorts = sort !== undefined && parseNames(sort, key, parser).length > 0;
  if (sorts && relation.mixed)
    throw parser.mistake(key, 'these records come from several resources, which share no order.');
  return {
    where: filter === undefined ? undefined : parseFilter(subject, filter, pathTo(path, 'filter'), parser),
    order: sorts ? parseSort(subject, sort, key, parser) : undefined,
  };
}

export function planBranch(traversal: Traversal, subject: Subject, selection: SelectionTree, planner: Planner): Branch {
  const { parser, limits } = planner;
  if (++planner.branches > MOST_BRANCHES + limits.includes) {
    throw parser.mistake('include', 'these relations branch into too many resources. Nest fewer.', 'limit_exceeded');
  }
  const { resource } = subject;
  const visibility = visibilityOf(subject, selection, planner);
  const includes = [...selection.includes].flatMap(([name, inner]) =>
    relationNamed(subject, name, 'include', planner).map((relation) => ({
      name,
      ...planInclude(relation, inner, planner),
    })),
  );
  const countKey = pathTo(selection.path, 'count');
  const aggregates = parseNames(selection.count ?? [], countKey, parser)
    .flatMap((name) => relationNamed(subject, name, countKey, planner))
    .map((relation) => countOf({ ...relation, traversals: relation.traversals.map(unordered) }));
  const record: RecordPlan = {
    resource,
    path: selection.path,
    visibility,
    distance: subject.distance === true,
    pivot: subject.pivot,
    includes,
    aggregates,
  };
  const keyFields = traversalsFrom(record).flatMap((onward) => fieldsRead(onward.traversal));
  return { traversal, projection: { ...projectionOf(traversal, keyFields), shown: visibility }, record };
}

export function planInclude(relation: Relation, selection: SelectionTree, planner: Planner): Include {
  const limit = wholeNumber(selection.limit, pathTo(selection.path, 'limit'), planner.parser);
  const branches = relation.traversals.map((traversal) => {
    const asked = refined(traversal, { ...requestedStage(relation, traversal, selection, planner), limit });
    return planBranch(asked, subjectOf(traversal, relation.traversals), selection, planner);
  });
  return {
    path: selection.path,
    toOne: relation.toOne,
    branches,
    mixed: relation.mixed ? { limit } : undefined,
  };
}
