import { toAttacheError } from '../../model/errors.js';
import type { Row } from '../../model/field.js';
import type { Outcome } from '../../model/match.js';
import { tooMany } from '../allowance.js';
import { failed } from '../lifecycle/needs.js';
import { countsOf, loadInclude } from '../load-include.js';
import type { Include, Level } from '../plan/plan.js';
import type { Request } from '../request.js';
import { addFailure, type Failures, isFatal } from './failures.js';

/** The records of one branch, with what hangs from them. A row that appears many times is in it once. */
export interface Layer {
  readonly level: Level;
  /** Where each row's entries are in `includes` and `counts`. Empty if there are none of those. */
  readonly places: ReadonlyMap<Row, number>;
  readonly includes: readonly Hydrated[];
  /** Null where counting failed. */
  readonly counts: readonly (readonly (number | null)[])[];
}

/** For each branch of an include: every parent's outcome, and the layer of the records in them. */
export type Hydrated = readonly { readonly outcomes: readonly Outcome[]; readonly layer: Layer }[];

export interface Hydration {
  readonly request: Request;
  readonly failures: Failures;
  /** In the answer so far, repeats counted. */
  records: number;
}

/** Turns a failure of the whole include into one for each parent, and reports them. */
async function loadFor(
  include: Include,
  { resource }: Level,
  rows: readonly Row[],
  state: Hydration,
): Promise<Outcome[][]> {
  const byBranch = await loadInclude(include, rows, state.request, (thrown) => {
    const error = toAttacheError(thrown);
    if (isFatal(error)) throw error;
    return rows.map(() => error);
  });
  for (const outcomes of byBranch) {
    outcomes.forEach((outcome, index) => {
      if (failed(outcome)) addFailure(state.failures, include.path, outcome, resource, rows[index] as Row);
    });
  }
  return byBranch;
}

/** `weights` says how often each parent appears in the answer, which is counted before the next level is fetched. */
async function hydrateLayer(
  level: Level,
  outcomes: readonly Outcome[],
  weights: readonly number[],
  state: Hydration,
): Promise<Layer> {
  const { limits } = state.request.allowance;
  const isLeaf = level.includes.length === 0 && level.counts.length === 0;
  const places = new Map<Row, number>();
  const rowWeights: number[] = [];
  outcomes.forEach((outcome, parent) => {
    if (failed(outcome)) return;
    const weight = weights[parent] ?? 1;
    state.records += outcome.length * weight;
    if (state.records > limits.records) throw tooMany(limits);
    if (isLeaf) return;
    for (const { row } of outcome) {
      const place = places.get(row) ?? places.size;
      places.set(row, place);
      rowWeights[place] = (rowWeights[place] ?? 0) + weight;
    }
  });
  if (places.size === 0) return { level, places, includes: [], counts: [] };

  const rows = [...places.keys()];
  const [includes, counts] = await Promise.all([
    Promise.all(
      level.includes.map(async (include) =>
        hydrate(include, await loadFor(include, level, rows, state), rowWeights, state),
      ),
    ),
    Promise.all(level.counts.map(async (count) => countsOf(count, await loadFor(count, level, rows, state)))),
  ]);
  return {
    level,
    places,
    includes,
    counts: counts.map((values) => values.map((value) => (failed(value) ? null : value))),
  };
}

/** Takes an include's records as the next level's parents. Siblings load concurrently. */
export function hydrate(
  include: Include,
  byBranch: readonly (readonly Outcome[])[],
  weights: readonly number[],
  state: Hydration,
): Promise<Hydrated> {
  return Promise.all(
    include.branches.map(async ({ level }, index) => {
      const outcomes = byBranch[index] as readonly Outcome[];
      return { outcomes, layer: await hydrateLayer(level, outcomes, weights, state) };
    }),
  );
}
