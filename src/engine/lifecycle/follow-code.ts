import { type AttacheError, toAttacheError } from '../../model/errors.js';
import type { Row } from '../../model/field.js';
import type { Outcome } from '../../model/match.js';
import type { Hop, LinkCode, Stage } from '../../model/relation.js';
import { TRUE } from '../../query/conditions.js';
import { bindFilter } from '../bind.js';
import { contextFor, type Site } from '../request.js';
import { tuplesOf } from './constrain.js';
import { finish } from './finish.js';
import { type Filtered, followFilters } from './follow-filters.js';
import { asCount, failed, type Needs, needing } from './needs.js';

/** The user's `match` has the last word, so the first cut waits for it. */
async function followMatching(
  hop: Hop,
  code: LinkCode,
  needs: Needs,
  parents: readonly Filtered[],
  site: Site,
): Promise<Outcome[]> {
  const { allowance } = site.request;
  const [{ offset = 0, limit = Infinity, ...uncut }, ...later] = hop.stages as [Stage, ...Stage[]];
  const everything = needing(
    hop,
    [...hop.target.shape.fields.values()].flatMap(({ name, gone }) => (gone ? [] : name)),
    needs.sortValues,
  );
  const candidates = await followFilters({ ...hop, stages: [uncut] }, everything, parents, site);
  const lists: Outcome[] = [];
  for (const [index, list] of candidates.entries()) {
    if (allowance.turnIsOver) await allowance.giveWay();
    try {
      const matches = code.matcher?.((parents[index] as Filtered).parent);
      lists.push(failed(list) ? list : list.filter(({ row }) => matches?.(row)).slice(offset, offset + limit));
    } catch (error) {
      lists.push(toAttacheError(error));
    }
  }
  if (later.length > 0) return finish(hop, later, needs, lists, site);
  return needs.mode === 'count' ? lists.map((list) => (failed(list) ? list : asCount(list.length))) : lists;
}

/** A hop whose link is the user's code. Where the code fails for a parent, only that parent does. */
export async function followCode(hop: Hop, needs: Needs, parents: readonly Row[], site: Site): Promise<Outcome[]> {
  const { request } = site;
  const code = hop.link.code as LinkCode;
  const context = contextFor(request, site.fresh ? `a link of ${hop.parent.name}` : undefined);
  const failures = new Map<number, AttacheError>();

  async function filtersOf(parent: Row, index: number): Promise<Filtered> {
    try {
      const given =
        tuplesOf(hop.link, parent, request.allowance).length > 0 ? await code.conditions(parent, context) : [];
      return {
        parent,
        filters: await Promise.all(given.map((filter) => (filter === TRUE ? filter : bindFilter(filter, site)))),
      };
    } catch (error) {
      failures.set(index, toAttacheError(error));
      return { parent, filters: [] };
    }
  }

  const filtered = await request.allowance.deadline.race(Promise.all(parents.map(filtersOf)));
  const outcomes = await (code.matcher
    ? followMatching(hop, code, needs, filtered, site)
    : followFilters(hop, needs, filtered, site));
  return outcomes.map((outcome, index) => failures.get(index) ?? outcome);
}
