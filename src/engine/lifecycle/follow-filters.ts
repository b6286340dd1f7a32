import type { Condition } from '../../model/condition.js';
import { AttacheError } from '../../model/errors.js';
import type { Field, Row } from '../../model/field.js';
import type { Outcome } from '../../model/match.js';
import type { Hop, Stage } from '../../model/relation.js';
import type { Key, Tuple } from '../../model/source.js';
import { all, any, compare, conjuncts, FALSE, leaves, literal, TRUE, UNKNOWN } from '../../query/conditions.js';
import { plainField } from '../../query/operands.js';
import { listingOf, restricted } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { collapse, distinctTuples, tuplesOf } from './constrain.js';
import { finish } from './finish.js';
import { followKeys } from './follow.js';
import { resolveStages } from './key-sets.js';
import { merged } from './merge.js';
import { type Needs, needing } from './needs.js';
import { type Pattern, patternOf } from './patterns.js';

/** A parent, and the filters of which its records satisfy any one. */
export interface Filtered {
  readonly parent: Row;
  readonly filters: readonly Condition[];
}

interface Asked {
  readonly own: readonly Tuple[];
  readonly patterns: readonly Pattern[];
}

function withPattern(hop: Hop, pattern: Condition, fields: readonly Field[]): Hop {
  const { slots, condition: own } = hop.link;
  return { ...hop, link: { slots: [...slots, ...fields.map((as) => ({ as }))], condition: all([own, pattern]) } };
}

/** Each of the link's own tuples, followed by each of the filters'. */
function keyOf(own: readonly Tuple[], tuples: readonly Tuple[]): Key {
  return distinctTuples(own.flatMap((first) => tuples.map((tuple) => [...first, ...tuple])));
}

/** One statement: each form has slots of its own, and a key says which form it is for. */
async function inDatabase(
  hop: Hop,
  needs: Needs,
  asked: readonly Asked[],
  forms: readonly Pattern[],
  site: Site,
): Promise<Outcome[]> {
  const tag = { kind: 'slot', slot: hop.link.slots.length, as: plainField('form', 'integer') } as const;
  const fields: Field[] = [tag.as];
  const layouts = new Map(
    forms.map(({ form, slots }, number) => [form, { number, start: fields.push(...slots) - slots.length }]),
  );
  const branches: Condition[] = [];
  for (const [number, form] of forms.entries()) {
    const condition = form.conditionFrom(tag.slot + (layouts.get(form.form)?.start ?? 0));
    branches.push(all([...(forms.length > 1 ? [compare(tag, 'eq', literal(number))] : []), condition]));
  }
  const keys = asked.map(({ own, patterns }) => {
    const tuples = patterns.flatMap(({ form, tuples }) => {
      const { number, start } = layouts.get(form) ?? { number: 0, start: 0 };
      return tuples.map((values) => fields.map((_, index) => (index === 0 ? number : (values[index - start] ?? null))));
    });
    return keyOf(own, tuples);
  });
  return followKeys(withPattern(hop, any(branches), fields), needs, collapse(keys), site);
}

/** A batch for each form, since each may be asked by other fields, or use another index. */
async function inMemory(
  hop: Hop,
  needs: Needs,
  asked: readonly Asked[],
  forms: readonly Pattern[],
  site: Site,
): Promise<Outcome[]> {
  const byForm = await Promise.all(
    forms.map(({ form, slots, conditionFrom }) => {
      const parts = conjuncts(conditionFrom(hop.link.slots.length));
      const asksRelation = (part: Condition): boolean => leaves(part).some((leaf) => leaf.kind === 'related');
      const open = { ...hop, stages: [{ where: (hop.stages[0] as Stage).where, order: [] }] };
      const direct = withPattern(open, all(parts.filter((part) => !asksRelation(part))), slots);
      const keys = asked.map(({ own, patterns }) => {
        const tuples = patterns.flatMap((pattern) => (pattern.form === form ? pattern.tuples : []));
        return keyOf(own, tuples);
      });
      return followKeys(restricted(direct, all(parts.filter(asksRelation))), needing(hop), collapse(keys), site);
    }),
  );
  const lists = asked.map((_, index) =>
    merged(
      byForm.map((outcomes) => outcomes[index] as Outcome),
      hop.target,
    ),
  );
  return finish(hop, hop.stages, needs, lists, site);
}

async function localised({ target }: Hop, filter: Condition, site: Site): Promise<Condition> {
  if (!target.source.capabilities.pushdown) return filter;
  const { stages } = await resolveStages(listingOf(target, { where: filter, order: [] }), [[[]]], site);
  return (stages[0] as Stage).where;
}

/** A list's item gives several tuples, so its place in the list has to travel in a slot of its own. */
function numbered(hop: Hop): Hop {
  const place = { kind: 'slot', slot: hop.link.slots.length, as: plainField('place', 'integer', false) } as const;
  const stages = hop.stages.map((stage) => ({
    ...stage,
    order: stage.order.map((key) => (key.operand.kind === 'position' ? { ...key, operand: place } : key)),
  }));
  return { ...withPattern(hop, TRUE, [place.as]), stages };
}

/** Follows a hop on which each parent has filters of its own, in one batch. */
export async function followFilters(
  hop: Hop,
  needs: Needs,
  parents: readonly Filtered[],
  site: Site,
): Promise<Outcome[]> {
  const { allowance } = site.request;
  const asked: Asked[] = [];
  const forms = new Map<string, Pattern>();
  for (const { parent, filters } of parents) {
    const patterns: Pattern[] = [];
    for (const filter of filters.flatMap((whole) => (whole.kind === 'any' ? whole.conditions : [whole]))) {
      const local = await localised(hop, filter, site);
      if (local === FALSE || conjuncts(local).includes(UNKNOWN)) continue;
      const pattern = patternOf(local);
      allowance.spendKeys(pattern.tuples.length);
      if (!forms.has(pattern.form)) forms.set(pattern.form, pattern);
      patterns.push(pattern);
    }
    asked.push({ own: tuplesOf(hop.link, parent, allowance).map((tuple, place) => [...tuple, place]), patterns });
  }
  if (forms.size > allowance.limits.conditions) {
    const problem = `A link gave filters of more than ${allowance.limits.conditions} forms (limits.conditions).`;
    throw new AttacheError(
      'limit_exceeded',
      `${problem} Ask for fewer parents, or let its filters differ only in their values.`,
    );
  }
  return (hop.target.source.capabilities.pushdown ? inDatabase : inMemory)(
    numbered(hop),
    needs,
    asked,
    [...forms.values()],
    site,
  );
}
