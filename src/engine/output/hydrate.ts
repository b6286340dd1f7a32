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
): Promise<(readonly Outcome[])[]> {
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

/** The distinct rows of some outcomes, and how often each appears in the answer. */
interface Parents {
  readonly places: Map<Row, number>;
  readonly weights: number[];
}

const NO_PLACES: ReadonlyMap<Row, number> = new Map();

/** `weights` says how often each parent appears in the answer, which is counted before the next level is fetched. */
function countRecords(outcomes: readonly Outcome[], weights: readonly number[], state: Hydration): void {
  const { limits } = state.request.allowance;
  outcomes.forEach((outcome, parent) => {
    if (!failed(outcome)) state.records += outcome.length * (weights[parent] ?? 1);
  });
  if (state.records > limits.records) throw tooMany(limits);
}

function parentsIn(outcomes: readonly Outcome[], outerWeights: readonly number[]): Parents {
  const places = new Map<Row, number>();
  const weights: number[] = [];
  outcomes.forEach((outcome, parent) => {
    if (failed(outcome)) return;
    for (const { row } of outcome) {
      const place = places.get(row) ?? places.size;
      places.set(row, place);
      weights[place] = (weights[place] ?? 0) + (outerWeights[parent] ?? 1);
    }
  });
  return { places, weights };
}

async function loadLayer(level: Level, { places, weights }: Parents, state: Hydration): Promise<Layer> {
  const rows = [...places.keys()];
  const including = level.includes.map(async (include) =>
    hydrate(include, await loadFor(include, level, rows, state), weights, state),
  );
  const counting = level.counts.map(async (count) =>
    countsOf(count, await loadFor(count, level, rows, state)).map((value) => (failed(value) ? null : value)),
  );
  const loaded = await Promise.all([...including, ...counting]);
  const counts = loaded.splice(including.length) as Layer['counts'];
  return { level, places, includes: loaded as Hydrated[], counts };
}

/** Takes an include's records as the next level's parents. Siblings load concurrently. */
export function hydrate(
  include: Include,
  byBranch: readonly (readonly Outcome[])[],
  weights: readonly number[],
  state: Hydration,
): Hydrated | Promise<Hydrated> {
  for (const outcomes of byBranch) countRecords(outcomes, weights, state);
  const layers = include.branches.map(({ level }, index): Layer | Promise<Layer> => {
    const isLeaf = level.includes.length === 0 && level.counts.length === 0;
    const parents = isLeaf ? undefined : parentsIn(byBranch[index] as readonly Outcome[], weights);
    return parents?.places.size
      ? loadLayer(level, parents, state)
      : { level, places: NO_PLACES, includes: [], counts: [] };
  });
  const paired = (ready: readonly Layer[]): Hydrated =>
    ready.map((layer, index) => ({ outcomes: byBranch[index] as readonly Outcome[], layer }));
  return layers.some((layer) => layer instanceof Promise)
    ? Promise.all(layers).then(paired)
    : paired(layers as Layer[]);
}
