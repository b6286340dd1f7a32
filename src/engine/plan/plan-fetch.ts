import type { Hop, Resource, Stage } from '../../model/catalog.js';
import type { Condition } from '../../model/condition.js';
import { configError } from '../../model/errors.js';
import { ensure, memo } from '../../model/memo.js';
import type { LookupRule, Query, Tuple } from '../../model/source.js';
import { all, conjuncts, TRUE } from '../../query/conditions.js';
import { sameOrder } from '../../query/order.js';
import { type Equality, equalities, listingOf } from '../../query/traversals.js';

/** How a hop is divided between a source that has no pushdown and the engine. */
export interface FetchPlan {
  readonly query: Query;
  /** The part of a tuple that the source is asked by, unless it is the whole. */
  readonly lookupOf?: (tuple: Tuple) => Tuple;
  /** What the engine has to check of the answers. */
  readonly remainder: Condition;
}

// One query for each way of asking, so that all paths to a record share a loader and ask once.
const queriesOf = memo((_target: Resource) => new Map<string, Query>());

/** The limit that a source may stop at: only if it answers in the order asked, and no record can still be dropped. */
function usefulLimit({ target, stages }: Hop, fields: readonly string[], remainder: Condition): number | undefined {
  const { where, order, after, offset = 0, limit } = stages[0] as Stage;
  const { nativeOrder } = target.source.capabilities;
  const native = nativeOrder && sameOrder(order, nativeOrder);
  const byId = target.shape.id.every((name) => fields.includes(name));
  return native && !byId && !after && limit !== undefined && all([where, remainder]) === TRUE
    ? offset + limit
    : undefined;
}

function planLookup(hop: Hop, lookup: LookupRule): FetchPlan {
  const { target, link } = hop;
  const fields = lookup.keyFields([...equalities(link).keys()]);
  if (!fields) {
    const problem = `it is asked by ${lookup.askedBy}, but a link's filter gave no such value.`;
    throw configError(`resources.${target.name}`, `${problem} Make each filter name one.`);
  }
  const asked = fields.map((name) => equalities(link).get(name) as Equality);
  const remainder = all(conjuncts(link.condition).filter((part) => !asked.includes(part as Equality)));
  const limit = usefulLimit(hop, fields, remainder);
  const make = (): Query => {
    const slots = asked.map(({ value }) => ({ as: value.as }));
    const condition = all(asked.map((equality, slot) => ({ ...equality, value: { ...equality.value, slot } })));
    const traversal = { ...listingOf(target, { where: TRUE, order: [], limit }), link: { slots, condition } };
    return { traversal, fields: [], computed: [] };
  };
  // Requests choose the limit, so only the commonest queries are kept.
  const query = (limit ?? 0) <= 100 ? ensure(queriesOf(target), JSON.stringify([fields, limit]), make) : make();
  const whole = asked.length === link.slots.length && asked.every(({ value }, index) => value.slot === index);
  return {
    query,
    remainder,
    lookupOf: whole ? undefined : (tuple) => asked.map(({ value }) => tuple[value.slot] ?? null),
  };
}

export const planFetch = memo((hop: Hop): FetchPlan => {
  const { lookup } = hop.target.source.capabilities;
  if (lookup) return planLookup(hop, lookup);
  return { query: { traversal: hop, fields: [], computed: [] }, remainder: hop.link.condition };
});
