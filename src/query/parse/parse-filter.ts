import type { Relation } from '../../model/catalog.js';
import type { Condition } from '../../model/condition.js';
import { quoted, unknownName } from '../../model/errors.js';
import { countOf } from '../aggregates.js';
import { all, any, not, operandsOf, TRUE } from '../conditions.js';
import { convert } from '../convert.js';
import { findOperand, requireFilterable, type Subject, subjectOf, unknownField } from './names.js';
import { isPlainObject, operatorsOf, parseComparisons, parseFlag } from './parse-comparisons.js';
import type { Parser } from './parser.js';

const QUANTIFIERS = ['some', 'none', 'exists', 'count'];
const DEEPEST_NESTING = 32;

interface ParseState {
  readonly at: string;
  readonly parser: Parser;
  /** How many relations enclose this part. */
  readonly depth: number;
  /** How many keys of any kind enclose it. */
  readonly nesting: number;
}

const inside = (state: ParseState, key: string | number): ParseState => ({
  ...state,
  at: `${state.at}[${key}]`,
  nesting: state.nesting + 1,
});

function atLeast(relation: Relation, count: number, filter: unknown, state: ParseState): Condition {
  if (count <= 0) return TRUE;
  if (count > 1 && relation.mixed) {
    const problem = `"${relation.name}" mixes several resources, whose records cannot be counted in a filter.`;
    throw state.parser.mistake(state.at, `${problem} Use some, none or exists.`);
  }
  const deeper = { ...state, depth: state.depth + 1 };
  return any(
    relation.traversals.map((traversal) => {
      const where = parseObject(subjectOf(traversal, relation.traversals), filter, deeper);
      const operand = { ...countOf(relation), inputs: [{ traversal, where }], mixed: false, enough: count };
      return { kind: 'atLeast', operand, count };
    }),
  );
}

function parseQuantifiers(relation: Relation | undefined, spec: unknown, state: ParseState): Condition {
  const { parser } = state;
  if (!isPlainObject(spec) || Object.keys(spec).length === 0) {
    throw parser.mistake(state.at, `this is a relation; expected ${QUANTIFIERS.join(', ')}, or a field after a dot.`);
  }
  // Only another target of a morph has the relation, so here it has no records.
  const actual = relation ?? { name: '', toOne: false, filterable: true, mixed: false, traversals: [] };
  requireFilterable(actual, state.at, parser);
  const parts = Object.entries(spec).map(([quantifier, given]) => {
    const inner = inside(state, quantifier);
    parser.spend(inner.at, state.depth + 1);
    if (quantifier === 'some') return atLeast(actual, 1, given, inner);
    if (quantifier === 'none') return not(atLeast(actual, 1, given, inner));
    if (quantifier === 'count')
      return parseCount(given, (count) => atLeast(actual, count, {}, inner), inner.at, parser);
    if (quantifier !== 'exists') {
      throw parser.mistake(state.at, unknownName('operator for a relation', quantifier, QUANTIFIERS), 'unknown_name');
    }
    const exists = atLeast(actual, 1, {}, inner);
    return parseFlag(given, inner.at, parser) ? exists : not(exists);
  });
  return all(parts);
}

function parseBranches(subject: Subject, given: unknown, state: ParseState): Condition[] {
  if (!Array.isArray(given))
    throw state.parser.mistake(state.at, `expected a list of filters, found ${quoted(given)}.`);
  return given.map((branch, index) => parseObject(subject, branch, inside(state, index)));
}

function parseField(subject: Subject, name: string, spec: unknown, state: ParseState): Condition {
  const { parser, at } = state;
  parser.spend(at, state.depth);
  const operand = findOperand(subject, name, parser);
  if (!operand && !subject.siblings?.some((sibling) => findOperand(sibling, name, parser))) {
    throw parser.mistake(at, unknownField(subject, name, parser, subject.resource.relations.keys()), 'unknown_name');
  }
  const condition = parseComparisons(operand, spec, at, parser);
  if (operandsOf(condition).some((read) => subject.resource.source.capabilities.pushdown?.canRead(read) === false)) {
    throw parser.mistake(at, 'this database cannot compare the field so. Cast it in a `sql` resource.');
  }
  return condition;
}

function parseObject(subject: Subject, filter: unknown, state: ParseState): Condition {
  const { parser } = state;
  if (!isPlainObject(filter)) throw parser.mistake(state.at, `expected conditions, found ${quoted(filter)}.`);
  if (state.nesting > DEEPEST_NESTING) {
    throw parser.mistake(state.at, `a filter may nest ${DEEPEST_NESTING} deep. Flatten it.`, 'limit_exceeded');
  }
  const subjects = [subject, ...(subject.siblings ?? [])];
  const isRelation = (name: string): boolean => subjects.some(({ resource }) => parser.relation(resource, name));
  const isField = (name: string): boolean =>
    subject.resource.shape.fields.has(name) && findOperand(subject, name, parser) !== undefined;

  const parts: Condition[] = [];
  const dotted = new Map<string, Record<string, unknown>>();
  for (const [name, spec] of Object.entries(filter)) {
    const inner = inside(state, name);
    const [head = '', ...rest] = name.split('.');
    const quantifies = isPlainObject(spec) && Object.keys(spec).some((key) => QUANTIFIERS.includes(key));
    if (name === 'and') parts.push(all(parseBranches(subject, spec, inner)));
    else if (name === 'or') parts.push(any(parseBranches(subject, spec, inner)));
    else if (name === 'not') parts.push(not(parseObject(subject, spec, inner)));
    else if ((isField(name) && !quantifies) || !isRelation(head)) parts.push(parseField(subject, name, spec, inner));
    else if (rest.length > 0) dotted.set(head, { ...dotted.get(head), [rest.join('.')]: spec });
    else parts.push(parseQuantifiers(parser.relation(subject.resource, name), spec, inner));
  }
  for (const [name, some] of dotted) {
    parts.push(parseQuantifiers(parser.relation(subject.resource, name), { some }, inside(state, name)));
  }
  return all(parts);
}

/** `at` names the filter in messages: `posts.filter`, or a key of the configuration. */
export function parseFilter(subject: Subject, filter: unknown, at: string, parser: Parser): Condition {
  return parseObject(subject, filter, { at, parser, depth: 0, nesting: 0 });
}

const COUNT_OPERATORS = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'nin'];

/** Spells `count: { gte: 3 }` and its kin in terms of "at least so many", which need not count to the end. */
function parseCount(spec: unknown, atLeast: (count: number) => Condition, at: string, parser: Parser): Condition {
  const exactly = (count: number): Condition => all([atLeast(count), not(atLeast(count + 1))]);

  const parts = operatorsOf(spec, at, parser).map(([operator, given, where]) => {
    if (!COUNT_OPERATORS.includes(operator)) {
      throw parser.mistake(where, unknownName('operator for a count', operator, COUNT_OPERATORS), 'unknown_name');
    }
    const isList = operator.endsWith('in') && Array.isArray(given);
    const counts = (isList ? given : [given]).map((item: unknown) => {
      const count = convert(item, 'integer');
      if (typeof count !== 'number' || count >= Number.MAX_SAFE_INTEGER) {
        throw parser.mistake(where, `expected a whole number, found ${quoted(item)}.`);
      }
      if (isList) parser.spend(where, 0);
      return count;
    });
    if (operator === 'eq' || operator === 'in') return any(counts.map(exactly));
    if (operator === 'ne' || operator === 'nin') return not(any(counts.map(exactly)));
    const reached = atLeast((counts[0] as number) + (operator === 'gt' || operator === 'lte' ? 1 : 0));
    return operator.startsWith('g') ? reached : not(reached);
  });
  return all(parts);
}
