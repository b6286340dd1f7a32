import type { RelationSettings } from '../config/relation-schema.js';
import { LINK_KEYS } from '../links/kinds.js';
import type { Hop, Relation, Resource, Traversal } from '../model/catalog.js';
import { configError } from '../model/errors.js';
import { viewed } from '../query/operands.js';
import { subjectOf } from '../query/parse/names.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { parseSort } from '../query/parse/parse-sort.js';
import { findsAtMostOne, refined } from '../query/traversals.js';
import { type Builder, buildHop, requireField } from './build-link.js';
import { pivotTraversal } from './build-pivot.js';
import { throughRelation } from './build-through.js';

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

function unrefined(parent: Resource, settings: RelationSettings, at: string, builder: Builder): Omit<Relation, 'name'> {
  if (settings.through) return throughRelation(parent, settings.through, at, builder);
  const plain = { filterable: false, mixed: false, toOne: settings.many === undefined };
  if (settings.morph) return { ...plain, traversals: morphTraversals(parent, settings.morph, at, builder) };
  const target = builder.resource(settings.one ?? settings.many ?? '', `${at}.${plain.toOne ? 'one' : 'many'}`);
  const traversal = settings.pivot
    ? pivotTraversal(parent, target, settings.pivot, at, builder)
    : buildHop(parent, target, settings, at);
  return { ...plain, traversals: [traversal] };
}

export function buildRelation(parent: Resource, name: string, settings: RelationSettings, builder: Builder): Relation {
  const at = `resources.${parent.name}.relations.${name}`;
  checkCombination(settings, at);
  const relation = unrefined(parent, settings, at, builder);
  if (relation.mixed && (settings.sort || settings.limit)) {
    throw configError(at, 'its records come from several resources, which share no order. Remove `sort` and `limit`.');
  }

  function define(traversal: Traversal): Traversal {
    const subject = subjectOf(traversal, relation.traversals);
    const where = parseFilter(subject, settings.filter ?? {}, `${at}.filter`, builder.parser);
    const order = settings.sort && parseSort(subject, settings.sort, `${at}.sort`, builder.parser);
    if (traversal.kind === 'hop' && findsAtMostOne(traversal))
      return refined(traversal, { where, order: relation.toOne ? [] : order });
    // Each hop of a to-one chain has taken its first already.
    return refined(traversal, { where, order, limit: relation.toOne && !settings.through ? 1 : settings.limit });
  }

  return {
    ...relation,
    name,
    traversals: relation.traversals.map(define),
    filterable: settings.filterable ?? relation.filterable,
  };
}

/** A traversal for each type, which only the parents of that type take. */
function morphTraversals(
  parent: Resource,
  morph: NonNullable<RelationSettings['morph']>,
  at: string,
  builder: Builder,
): Hop[] {
  const operand = viewed(requireField(parent, morph.type, `${at}.morph.type`), 'text');
  requireField(parent, morph.id, `${at}.morph.id`);
  if (Object.keys(morph.to).length === 0)
    throw configError(`${at}.morph.to`, 'expected at least one `type: resource`.');
  return Object.entries(morph.to).map(([text, name]) => {
    const target = builder.resource(name, `${at}.morph.to.${text}`);
    const [id, ...more] = target.shape.id;
    if (id === undefined || more.length > 0) {
      throw configError(`${at}.morph.to.${text}`, `"${name}" needs an id of one field. Set its \`id\`.`);
    }
    const hop = buildHop(parent, target, { match: { [morph.id]: id } }, at);
    return { ...hop, link: { ...hop.link, when: { operand, text } } };
  });
}
