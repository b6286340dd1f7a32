import type { Hop, Stage } from '../../model/catalog.js';
import type { Condition } from '../../model/condition.js';
import { AttacheError } from '../../model/errors.js';
import type { Field, Matches, Row, Scalar } from '../../model/record.js';
import type { Key, Tuple } from '../../model/source.js';
import { aggregatesIn } from '../../query/aggregates.js';
import { all, any, compare, conjuncts, FALSE, literal, TRUE, UNKNOWN } from '../../query/conditions.js';
import { plainField } from '../../query/operands.js';
import { listingOf, restricted } from '../../query/traversals.js';
import { withForeignAggregates } from '../aggregate/across-sources.js';
import { recordsWith } from '../load/collect.js';
import { collapse, distinctTuples, tuplesOf } from '../load/constrain.js';
import { finish } from '../load/finish.js';
import { fetchAndMatch } from '../load/match.js';
import { merged } from '../load/merge.js';
import { projectionOf } from '../plan/plan.js';
import type { Follow, LoadContext } from '../request.js';
import { type SlottedFilter, slotted } from './slotted-filter.js';

/** A parent, and the filters of which its records satisfy any one. */
export interface FilteredParent {
  readonly parent: Row;
  readonly filters: readonly Condition[];
}

/** All parents' filters, with their values taken out. */
interface SlottedBatch {
  /** One filter of each form. */
  readonly forms: readonly SlottedFilter[];
  /** `tuples` are those of the links that the code is combined with, such as a `match`. */
  readonly parents: readonly { readonly tuples: Key; readonly filters: readonly SlottedFilter[] }[];
}

/** The hop with more slots, and with a condition that reads them. */
function extended(hop: Hop, condition: Condition, fields: readonly Field[]): Hop {
  const slots = [...hop.link.slots, ...fields.map((as) => ({ as }))];
  return { ...hop, link: { slots, condition: all([hop.link.condition, condition]) } };
}

/** Each of the link's own tuples, followed by each of the filters'. */
function keyOf(own: Key, tuples: readonly Tuple[]): Key {
  return distinctTuples(own.flatMap((first) => tuples.map((tuple) => [...first, ...tuple])));
}

/**
 * One statement for all forms. Each has slots of its own, and a first slot says which form a tuple is for. So
 * `{ author_id: 7 }` and `{ public: true }` give `(form = 0 AND author_id = a) OR (form = 1 AND public = b)`, with the
 * tuples `[0, 7, null]` and `[1, null, true]`.
 */
const inDatabase: Follow<Hop, SlottedBatch> = (hop, collector, { forms, parents }, context) => {
  const formSlot = { kind: 'slot', slot: hop.link.slots.length, as: plainField('form', 'integer') } as const;
  const fields: Field[] = [formSlot.as];
  const alternatives: Condition[] = [];
  for (const [number, { slots, conditionFrom }] of forms.entries()) {
    const isThisForm = forms.length > 1 ? compare(formSlot, 'eq', literal(number)) : TRUE;
    alternatives.push(all([isThisForm, conditionFrom(formSlot.slot + fields.length)]));
    fields.push(...slots);
  }

  function tuplesFor({ form, tuples }: SlottedFilter): Tuple[] {
    const number = forms.findIndex((other) => other.form === form);
    const padded = (values: readonly Scalar[]): Tuple =>
      forms.flatMap(({ slots }, index): Tuple => (index === number ? values : slots.map(() => null)));
    return tuples.map((values) => [number, ...padded(values)]);
  }
  const keys = parents.map(({ tuples, filters }) => keyOf(tuples, filters.flatMap(tuplesFor)));
  return fetchAndMatch(extended(hop, any(alternatives), fields), collector, collapse(keys), context);
};

/** A batch for each form, since each may be asked by other fields, or use another index. */
const inMemory: Follow<Hop, SlottedBatch> = async (hop, collector, { forms, parents }, context) => {
  const uncut = { ...hop, stages: [{ where: (hop.stages[0] as Stage).where, order: [] }] };
  const records = recordsWith(projectionOf(hop));
  const readsRelation = (part: Condition): boolean => aggregatesIn(part).length > 0;

  function fetchForm({ form, slots, conditionFrom }: SlottedFilter): Promise<readonly Matches[]> {
    const parts = conjuncts(conditionFrom(hop.link.slots.length));
    const direct = extended(uncut, all(parts.filter((part) => !readsRelation(part))), slots);
    const keys = parents.map(({ tuples, filters }) => {
      const values = filters.flatMap((filter) => (filter.form === form ? filter.tuples : []));
      return keyOf(tuples, values);
    });
    return fetchAndMatch(restricted(direct, all(parts.filter(readsRelation))), records, collapse(keys), context);
  }

  const byForm = await Promise.all(forms.map(fetchForm));
  const listsOf = (parent: number): Matches[] => byForm.map((lists) => lists[parent] as Matches);
  const lists = parents.map((_, parent) => merged(listsOf(parent), hop.target));
  return finish(hop, collector, lists, context);
};

/** The filter, with whatever the target's database cannot reach computed beforehand. */
async function withoutForeign({ target }: Hop, filter: Condition, context: LoadContext): Promise<Condition> {
  if (!target.source.capabilities.pushdown) return filter;
  const emptyKey: Key = [[]];
  const { stages } = await withForeignAggregates(listingOf(target, { where: filter, order: [] }), [emptyKey], context);
  return (stages[0] as Stage).where;
}

/** With filters, one item of a list gives several tuples, so its position has to travel in a slot of its own. */
function withPositionSlot(hop: Hop): Hop {
  const slot = { kind: 'slot', slot: hop.link.slots.length, as: plainField('place', 'integer', false) } as const;
  const stages = hop.stages.map((stage) => ({
    ...stage,
    order: stage.order.map((key) => (key.operand.kind === 'position' ? { ...key, operand: slot } : key)),
  }));
  return { ...extended(hop, TRUE, [slot.as]), stages };
}

async function slotAll(hop: Hop, given: readonly FilteredParent[], context: LoadContext): Promise<SlottedBatch> {
  const { allowance, parameters } = context.request;
  const forms = new Map<string, SlottedFilter>();
  const parents: SlottedBatch['parents'][number][] = [];
  for (const { parent, filters: conditions } of given) {
    const filters: SlottedFilter[] = [];
    for (const condition of conditions.flatMap((whole) => (whole.kind === 'any' ? whole.conditions : [whole]))) {
      const local = await withoutForeign(hop, condition, context);
      if (local === FALSE || conjuncts(local).includes(UNKNOWN)) continue;
      const filter = slotted(local, parameters);
      allowance.spendKeys(filter.tuples.length);
      if (!forms.has(filter.form)) forms.set(filter.form, filter);
      filters.push(filter);
    }
    const tuples = tuplesOf(hop.link, parent, allowance).map((tuple, position) => [...tuple, position]);
    parents.push({ tuples, filters });
  }
  return { forms: [...forms.values()], parents };
}

/** Follows a hop on which each parent has filters of its own, in one batch. */
export const followFilters: Follow<Hop, readonly FilteredParent[]> = async (hop, collector, parents, context) => {
  const batch = await slotAll(hop, parents, context);
  const { conditions } = context.request.allowance.limits;
  if (batch.forms.length > conditions) {
    const problem = `A link gave filters of more than ${conditions} forms (limits.conditions).`;
    const mend = 'Ask for fewer parents, or let its filters differ only in their values.';
    throw new AttacheError('limit_exceeded', `${problem} ${mend}`);
  }
  const fetchAll = hop.target.source.capabilities.pushdown ? inDatabase : inMemory;
  return fetchAll(withPositionSlot(hop), collector, batch, context);
};
