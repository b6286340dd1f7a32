import type { Count, Related } from '../../model/condition.js';
import { AttacheError } from '../../model/errors.js';
import type { Row } from '../../model/field.js';
import type { Limits } from '../../model/limits.js';
import type { Outcome } from '../../model/match.js';
import type { Traversal } from '../../model/relation.js';
import { leaves } from '../../query/conditions.js';
import { reachesRemote, refined, unordered } from '../../query/traversals.js';
import { pathTo, type Site } from '../request.js';
import { follow } from './follow.js';
import { COUNT, countIn, orThrow } from './needs.js';

export function traversalsOf(question: Related | Count): readonly Traversal[] {
  return question.kind === 'count' ? question.traversals : [question.traversal];
}

/** Whether answering spends remote calls, there or in a condition further in. */
export function spendsCalls(question: Related | Count): boolean {
  const inner = question.kind === 'related' ? leaves(question.where) : [];
  return (
    traversalsOf(question).some(reachesRemote) || inner.some((leaf) => leaf.kind === 'related' && spendsCalls(leaf))
  );
}

/** How many parents may be examined. */
export function mostExamined(question: Related | Count, limits: Limits): number {
  return spendsCalls(question) ? limits.scan : Math.max(limits.scan, limits.records);
}

export function siteOf(question: Related | Count, site: Site): Site {
  const { fresh = false, denies = false } = question.kind === 'related' ? question : {};
  return { ...site, path: pathTo(site.path, question.name), fresh: site.fresh || fresh, denies: site.denies || denies };
}

export function scanTooLarge(question: Related | Count, limits: Limits): AttacheError {
  const [most, limit] = [mostExamined(question, limits), spendsCalls(question) ? 'scan' : 'records'];
  const problem = `Filtering or sorting by "${question.name}" would examine more than ${most} records (limits.${limit}).`;
  return new AttacheError('limit_exceeded', `${problem} Narrow the request with a filter on the records' own fields.`);
}

function narrowedTo({ traversal, where, atLeast }: Related): Traversal {
  // A remote list need not be read past the record that settles the matter.
  return traversal.target.source.capabilities.metered
    ? refined(traversal, { where, limit: atLeast })
    : unordered(refined(traversal, { where }));
}

/** How many records each row has by a relation. This decides which records are returned, so any failure is thrown. */
export async function examine(question: Related | Count, rows: readonly Row[], site: Site): Promise<number[]> {
  const { limits } = site.request.allowance;
  if (rows.length > limits.scan && spendsCalls(question)) throw scanTooLarge(question, limits);

  const inner = siteOf(question, site);
  const traversals = question.kind === 'related' ? [narrowedTo(question)] : question.traversals.map(unordered);
  const byTraversal = await Promise.all(traversals.map((traversal) => follow(traversal, COUNT, rows, inner)));
  return rows.map((_, index) =>
    byTraversal.reduce((sum, outcomes) => sum + countIn(orThrow(outcomes[index] as Outcome)), 0),
  );
}
