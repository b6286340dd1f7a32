import type { Condition } from '../../model/condition.js';
import { configError } from '../../model/errors.js';
import { ensure, memo } from '../../model/memo.js';
import type { Hop, Stage } from '../../model/relation.js';
import type { Resource } from '../../model/resource.js';
import type { LookupRule, Query, Tuple } from '../../model/source.js';
import { all, conjuncts, TRUE } from '../../query/conditions.js';
import { type Equality, equalities } from '../../query/links.js';
import { sameOrder } from '../../query/order.js';

/** How a hop is put to a source that has no database. */
export interface Question {
  readonly query: Query;
  /** The part of a tuple that the source is asked by, unless it is the whole. */
  readonly ask?: (tuple: Tuple) => Tuple;
  /** What the engine has to check of the answers. */
  readonly residue: Condition;
}

// One query for each way of asking, so that all paths to a record share a loader and ask once.
const queriesOf = memo((_target: Resource) => new Map<string, Query>());

function usefulLimit({ target, stages }: Hop, fields: readonly string[], residue: Condition): number | undefined {
  const { where, order, after, offset = 0, limit } = stages[0] as Stage;
  const { nativeOrder } = target.source.capabilities;
  const native = nativeOrder && sameOrder(order, nativeOrder);
  const byId = target.shape.id.every((name) => fields.includes(name));
  return native && !byId && !after && limit !== undefined && all([where, residue]) === TRUE
    ? offset + limit
    : undefined;
}

function remoteQuestion(hop: Hop, remote: LookupRule): Question {
  const { target, link } = hop;
  const fields = remote.keyFields([...equalities(link).keys()]);
  if (!fields)
    throw configError(
      `resources.${target.name}`,
      `it is asked by ${remote.askedBy}, but a link's filter gave no such value. Make each filter name one.`,
    );
  const asked = fields.map((name) => equalities(link).get(name) as Equality);
  const residue = all(conjuncts(link.condition).filter((part) => !asked.includes(part as Equality)));
  const limit = usefulLimit(hop, fields, residue);
  const make = (): Query => {
    const slots = asked.map(({ value }) => ({ as: value.as }));
    const condition = all(asked.map((equality, slot) => ({ ...equality, value: { ...equality.value, slot } })));
    const traversal: Hop = {
      kind: 'hop',
      parent: target,
      target,
      link: { slots, condition },
      stages: [{ where: TRUE, order: [], limit }],
    };
    return { traversal, fields: [], computed: [], mode: 'records' };
  };
  // Requests choose the limit, so only the commonest queries are kept.
  const query = (limit ?? 0) <= 100 ? ensure(queriesOf(target), JSON.stringify([fields, limit]), make) : make();
  const whole = asked.length === link.slots.length && asked.every(({ value }, index) => value.slot === index);
  return {
    query,
    residue,
    ask: whole ? undefined : (tuple) => asked.map(({ value }) => tuple[value.slot] ?? null),
  };
}

export const questionFor = memo((hop: Hop): Question => {
  const { lookup } = hop.target.source.capabilities;
  if (lookup) return remoteQuestion(hop, lookup);
  return { query: { traversal: hop, fields: [], computed: [], mode: 'records' }, residue: hop.link.condition };
});
