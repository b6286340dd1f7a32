import type { Hop, LinkCode, Stage } from '../../model/catalog.js';
import { type AttacheError, failed, toAttacheError } from '../../model/errors.js';
import type { Matches, Row } from '../../model/record.js';
import { bindFilter } from '../bind/bind.js';
import { recordsWith } from '../load/collect.js';
import { tuplesOf } from '../load/constrain.js';
import { finish } from '../load/finish.js';
import { projectionOf } from '../plan/plan.js';
import type { Follow } from '../request.js';
import { type FilteredParent, followFilters } from './follow-filters.js';

/** The user's `match` has the last word, so the first cut waits for it. */
const followMatching: Follow<Hop, readonly FilteredParent[]> = async (hop, collector, parents, context) => {
  const { allowance } = context.request;
  const [{ offset = 0, limit = Infinity, ...uncut }, ...later] = hop.stages as [Stage, ...Stage[]];
  const allFields = [...hop.target.shape.fields.values()].flatMap(({ name, gone }) => (gone ? [] : name));
  const wholeRecords = recordsWith(projectionOf(hop, allFields, collector.projection?.sortValues));
  const candidates = await followFilters({ ...hop, stages: [uncut] }, wholeRecords, parents, context);
  const lists: Matches[] = [];
  for (const [index, list] of candidates.entries()) {
    if (allowance.shouldYield) await allowance.yield();
    try {
      const matches = hop.link.code?.matcher?.((parents[index] as FilteredParent).parent);
      lists.push(failed(list) ? list : list.filter(({ row }) => matches?.(row)).slice(offset, offset + limit));
    } catch (error) {
      lists.push(toAttacheError(error));
    }
  }
  if (later.length > 0) return finish({ ...hop, stages: later }, collector, lists, context);
  return lists.map((list) => (failed(list) ? list : collector.fromMatches(list)));
};

/** A hop whose link is the user's code. Where the code fails for a parent, only that parent does. */
export const followCode: Follow<Hop> = async (hop, collector, parents, context) => {
  const { request } = context;
  const { allowance, caller } = request;
  const code = hop.link.code as LinkCode;
  const pendingScopes = [...caller.pendingScopes, ...(context.fresh ? [`a link of ${hop.parent.name}`] : [])];
  const userContext = request.userContext({ pendingScopes });
  const failures = new Map<number, AttacheError>();

  async function filtersOf(parent: Row, index: number): Promise<FilteredParent> {
    try {
      const hasKey = tuplesOf(hop.link, parent, allowance).length > 0;
      const given = hasKey ? await code.conditions(parent, userContext) : [];
      return { parent, filters: await Promise.all(given.map((filter) => bindFilter(filter, context))) };
    } catch (error) {
      failures.set(index, toAttacheError(error));
      return { parent, filters: [] };
    }
  }

  const filtered = await allowance.deadline.race(Promise.all(parents.map(filtersOf)));
  const results = await (code.matcher ? followMatching : followFilters)(hop, collector, filtered, context);
  return results.map((result, index) => failures.get(index) ?? result);
};
