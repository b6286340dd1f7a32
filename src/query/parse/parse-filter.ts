import type { Condition } from '../../model/condition.js';
import type { Relation } from '../../model/relation.js';
import { quoted, unknownName } from '../../model/suggest.js';
import { all, any, not, operandsOf, TRUE } from '../conditions.js';
import { findOperand, requireFilterable, type Subject, subjectOf, unknownField } from './names.js';
import { isPlainObject, parseComparisons, parseFlag } from './parse-comparisons.js';
import { parseCount } from './parse-count.js';
import type { Reading } from './reading.js';

const QUANTIFIERS = ['some', 'none', 'exists', 'count'];
const DEEPEST_NESTING = 32;

interface Place {
  readonly at: string;
  readonly reading: Reading;
  /** In relations, and in anything at all. */
  readonly depth: number;
  readonly nesting: number;
}

const inside = (place: Place, key: string | number): Place => ({
  ...place,
  at: `${place.at}[${key}]`,
  nesting: place.nesting + 1,
});

function atLeast(relation: Relation, count: number, filter: unknown, place: Place): Condition {
  if (count <= 0) return TRUE;
  if (count > 1 && relation.mixed) {
    const problem = `"${relation.name}" mixes several resources, whose records cannot be counted in a filter.`;
    throw place.reading.mistake(place.at, `${problem} Use some, none or exists.`);
  }
  const deeper = { ...place, depth: place.depth + 1 };
  return any(
    relation.routes.map((route) => {
      const where = parseObject(subjectOf(route, relation.routes), filter, deeper);
      return { kind: 'related', name: relation.name, route, where, atLeast: count };
    }),
  );
}

function parseQuantifiers(relation: Relation | undefined, spec: unknown, place: Place): Condition {
  const { reading } = place;
  if (!isPlainObject(spec) || Object.keys(spec).length === 0) {
    throw reading.mistake(place.at, `this is a relation; expected ${QUANTIFIERS.join(', ')}, or a field after a dot.`);
  }
  // Only another target of a morph has the relation, so here it has no records.
  const actual = relation ?? { name: '', toOne: false, filterable: true, mixed: false, routes: [] };
  requireFilterable(actual, place.at, reading);
  const parts = Object.entries(spec).map(([quantifier, given]) => {
    const inner = inside(place, quantifier);
    reading.spend(inner.at, place.depth + 1);
    if (quantifier === 'some') return atLeast(actual, 1, given, inner);
    if (quantifier === 'none') return not(atLeast(actual, 1, given, inner));
    if (quantifier === 'count')
      return parseCount(given, (count) => atLeast(actual, count, {}, inner), inner.at, reading);
    if (quantifier !== 'exists') {
      throw reading.mistake(place.at, unknownName('operator for a relation', quantifier, QUANTIFIERS), 'unknown_name');
    }
    const exists = atLeast(actual, 1, {}, inner);
    return parseFlag(given, inner.at, reading) ? exists : not(exists);
  });
  return all(parts);
}

function parseBranches(subject: Subject, given: unknown, place: Place): Condition[] {
  if (!Array.isArray(given))
    throw place.reading.mistake(place.at, `expected a list of filters, found ${quoted(given)}.`);
  return given.map((branch, index) => parseObject(subject, branch, inside(place, index)));
}

function parseField(subject: Subject, name: string, spec: unknown, place: Place): Condition {
  const { reading, at } = place;
  reading.spend(at, place.depth);
  const operand = findOperand(subject, name, reading);
  if (!operand && !subject.siblings?.some((sibling) => findOperand(sibling, name, reading))) {
    throw reading.mistake(at, unknownField(subject, name, reading, subject.resource.relations.keys()), 'unknown_name');
  }
  const condition = parseComparisons(operand, spec, at, reading);
  if (operandsOf(condition).some((read) => subject.resource.source.database?.canRead(read) === false)) {
    throw reading.mistake(at, 'this database cannot compare the field so. Cast it in a `sql` resource.');
  }
  return condition;
}

function parseObject(subject: Subject, filter: unknown, place: Place): Condition {
  const { reading } = place;
  if (!isPlainObject(filter)) throw reading.mistake(place.at, `expected conditions, found ${quoted(filter)}.`);
  if (place.nesting > DEEPEST_NESTING) {
    throw reading.mistake(place.at, `a filter may nest ${DEEPEST_NESTING} deep. Flatten it.`, 'limit_exceeded');
  }
  const subjects = [subject, ...(subject.siblings ?? [])];
  const isRelation = (name: string): boolean => subjects.some(({ resource }) => reading.relation(resource, name));
  const isField = (name: string): boolean =>
    subject.resource.shape.fields.has(name) && findOperand(subject, name, reading) !== undefined;

  const parts: Condition[] = [];
  const dotted = new Map<string, Record<string, unknown>>();
  for (const [name, spec] of Object.entries(filter)) {
    const inner = inside(place, name);
    const [head = '', ...rest] = name.split('.');
    const quantifies = isPlainObject(spec) && Object.keys(spec).some((key) => QUANTIFIERS.includes(key));
    if (name === 'and') parts.push(all(parseBranches(subject, spec, inner)));
    else if (name === 'or') parts.push(any(parseBranches(subject, spec, inner)));
    else if (name === 'not') parts.push(not(parseObject(subject, spec, inner)));
    else if ((isField(name) && !quantifies) || !isRelation(head)) parts.push(parseField(subject, name, spec, inner));
    else if (rest.length > 0) dotted.set(head, { ...dotted.get(head), [rest.join('.')]: spec });
    else parts.push(parseQuantifiers(reading.relation(subject.resource, name), spec, inner));
  }
  for (const [name, some] of dotted) {
    parts.push(parseQuantifiers(reading.relation(subject.resource, name), { some }, inside(place, name)));
  }
  return all(parts);
}

/** `at` names the filter in messages: `posts.filter`, or a key of the configuration. */
export function parseFilter(subject: Subject, filter: unknown, at: string, reading: Reading): Condition {
  return parseObject(subject, filter, { at, reading, depth: 0, nesting: 0 });
}
