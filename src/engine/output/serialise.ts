import { type JsonBytes, labelOf, NULL, type Snippet } from '../../model/json-bytes.js';
import type { Limits } from '../../model/limits.js';
import type { Match, Outcome } from '../../model/match.js';
import { memo } from '../../model/memo.js';
import { EVERYTHING, visiblePart } from '../../model/visibility.js';
import { tooLarge } from '../allowance.js';
import { failed } from '../lifecycle/needs.js';
import type { Include, Level } from '../plan/plan.js';
import { fieldWriter } from './field-writer.js';
import type { Hydrated, Layer } from './hydrate.js';

const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = [0x7b, 0x7d, 0x5b, 0x5d];
const [DISTANCE, PIVOT, COUNT] = [labelOf('_distance_m'), labelOf('_pivot'), labelOf('_count')];

const writingOf = memo(({ resource, visibility, includes, counts }: Level) => ({
  writeFields: fieldWriter(resource, visibility),
  includeLabels: includes.map(({ name }) => labelOf(name)),
  countLabels: counts.map(({ name }) => labelOf(name)),
}));

function member(label: Snippet, out: JsonBytes): void {
  out.separate();
  out.append(label);
}

function pivotText({ pivot: fields = [] }: Level, { pivot }: Match): string {
  const entries = fields.map(({ name }) => [name, visiblePart(pivot?.[name] ?? null, EVERYTHING)]);
  return JSON.stringify(Object.fromEntries(entries));
}

function recordWriter(layer: Layer, out: JsonBytes, limits: Limits): (match: Match) => void {
  const { level, places, includes, counts } = layer;
  const { writeFields, includeLabels, countLabels } = writingOf(level);
  const writers = includes.map((hydrated, index) =>
    includeWriter(hydrated, (level.includes[index] as Include).toOne, out, limits),
  );

  function writeRelations(place: number): void {
    for (let index = 0; index < writers.length; index++) {
      member(includeLabels[index] as Snippet, out);
      writers[index]?.(place);
    }
    if (counts.length === 0) return;
    member(COUNT, out);
    out.byte(OPEN_OBJECT);
    for (let index = 0; index < counts.length; index++) {
      member(countLabels[index] as Snippet, out);
      out.text(`${counts[index]?.[place]}`);
    }
    out.byte(CLOSE_OBJECT);
  }

  return (match) => {
    out.byte(OPEN_OBJECT);
    writeFields(match.row, out);
    if (level.distance) {
      member(DISTANCE, out);
      out.text(`${match.distance}`);
    }
    if (level.pivot) {
      member(PIVOT, out);
      out.text(pivotText(level, match));
    }
    if (places.size > 0) writeRelations(places.get(match.row) as number);
    out.byte(CLOSE_OBJECT);
    if (out.length > limits.responseBytes) throw tooLarge(limits);
  };
}

/** Writes one parent's relation: a record or a list, and null if it is absent or failed. */
export function includeWriter(
  hydrated: Hydrated,
  toOne: boolean,
  out: JsonBytes,
  limits: Limits,
): (parent: number) => void {
  const branches = hydrated.map(({ outcomes, layer }) => ({ outcomes, write: recordWriter(layer, out, limits) }));

  function writeFirst(parent: number): void {
    for (const { outcomes, write } of branches) {
      const outcome = outcomes[parent] as Outcome;
      if (failed(outcome)) break;
      if (outcome.length === 0) continue;
      write(outcome[0] as Match);
      return;
    }
    out.append(NULL);
  }

  function writeAll(parent: number): void {
    if (branches.some(({ outcomes }) => failed(outcomes[parent]))) {
      out.append(NULL);
      return;
    }
    out.byte(OPEN_LIST);
    for (const { outcomes, write } of branches) {
      for (const match of outcomes[parent] as readonly Match[]) {
        out.separate();
        write(match);
      }
    }
    out.byte(CLOSE_LIST);
  }

  return toOne ? writeFirst : writeAll;
}
