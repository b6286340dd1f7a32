import { compare, inTypeOf, valueAt } from './values.js';

// SQL's three truth values, with null for unknown.
const and = (truths) => (truths.includes(false) ? false : truths.includes(null) ? null : true);
const not = (truth) => (truth === null ? null : !truth);
const or = (truths) => not(and(truths.map(not)));

const folded = (text: string) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
export const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

function operatorHolds(field: string, held, operator: string, given) {
  if (operator === 'isNull') return (held === null) === given;
  if (operator === 'in') return or(given.map((each) => operatorHolds(field, held, 'eq', each)));
  if (operator === 'nin') return not(operatorHolds(field, held, 'in', given));
  if (held === null || given === null) return null;
  if (operator === 'contains') return folded(held).includes(folded(given));
  if (operator === 'startsWith') return folded(held).startsWith(folded(given));
  const order = compare(field, held, given.now ? new Date().toISOString() : inTypeOf(held, given));
  return { eq: order === 0, ne: order !== 0, lt: order < 0, lte: order <= 0, gt: order > 0, gte: order >= 0 }[operator];
}

function valueHolds(field: string, held, spec) {
  const operators = Object.entries(isObject(spec) ? spec : { eq: spec });
  return and(operators.map(([operator, given]) => operatorHolds(field, held, operator, given)));
}

/** Whether a record satisfies a filter: true, false or null. */
export function truthOf(filter, record, graph) {
  function quantifierHolds(name: string, quantifier: string, given) {
    const records = graph.related(record, name);
    if (quantifier === 'count') return valueHolds('count', records.length, given);
    if (quantifier === 'exists') return records.length > 0 === given;
    return records.some((each) => truthOf(given, each, graph) === true) === (quantifier === 'some');
  }

  const dotted = {};
  const truths = Object.entries(filter).map(([key, spec]) => {
    if (key === 'not') return not(truthOf(spec, record, graph));
    if (key === 'or' || key === 'and') return { or, and }[key](spec.map((branch) => truthOf(branch, record, graph)));
    const [head, ...rest] = key.split('.');
    if (!graph.hasRelation(record, head)) return valueHolds(key, valueAt(record, key), spec);
    if (rest.length === 0) return and(Object.entries(spec).map((entry) => quantifierHolds(key, ...entry)));
    dotted[head] = { ...dotted[head], [rest.join('.')]: spec };
    return true;
  });
  return and([...truths, ...Object.entries(dotted).map(([name, inner]) => quantifierHolds(name, 'some', inner))]);
}

/** A scope with the caller's claims in it, or undefined if a missing one makes all of it false. */
export function withClaims(part, claims, negated = false) {
  if (!isObject(part)) return part;
  if ('claim' in part) return claims[part.claim];
  const entries = Object.entries(part).map(([key, inner]) => {
    if (key !== 'or') return [key, withClaims(inner, claims, negated || key === 'not' || key === 'none')];
    const branches = inner.map((branch) => withClaims(branch, claims, negated));
    return [key, negated && branches.includes(undefined) ? undefined : branches.filter(Boolean)];
  });
  return entries.some(([, inner]) => inner === undefined) ? undefined : Object.fromEntries(entries);
}
