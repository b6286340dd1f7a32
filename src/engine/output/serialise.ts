import type { Limits } from '../../model/limits.js';
import type { Match, Outcome } from '../../model/match.js';
import { memo } from '../../model/memo.js';
import { EVERYTHING, visiblePart } from '../../model/visibility.js';
import { tooLarge } from '../allowance.js';
import { failed } from '../lifecycle/needs.js';
import type { Level } from '../plan/plan.js';
import { fieldWriter } from './field-writer.js';
import type { Hydrated, Layer } from './hydrate.js';

// Text is joined with `+`, which copies nothing until the answer is sent, so its size is known before it takes memory.

type RecordWriter = (match: Match) => string;

const labelsOf = memo(({ includes, counts }: Level) => ({
  includes: includes.map(({ name }) => `,${JSON.stringify(name)}:`),
  counts: counts.map(({ name }, index) => `${index === 0 ? ',"_count":{' : ','}${JSON.stringify(name)}:`),
}));

function relationsWriter({ level, places, includes, counts }: Layer, limits: Limits): RecordWriter | undefined {
  if (places.size === 0) return undefined;
  const labels = labelsOf(level);
  const writers = includes.map((hydrated, index) =>
    includeWriter(hydrated, level.includes[index]?.toOne === true, limits),
  );
  const written = new Array<string | undefined>(places.size);
  return ({ row }) => {
    const place = places.get(row) as number;
    let text = written[place];
    if (text !== undefined) return text;
    text = '';
    for (let index = 0; index < writers.length; index++) text += `${labels.includes[index]}${writers[index]?.(place)}`;
    for (let index = 0; index < counts.length; index++) text += `${labels.counts[index]}${counts[index]?.[place]}`;
    written[place] = counts.length > 0 ? `${text}}` : text;
    return written[place];
  };
}

function pivotText({ pivot: fields = [] }: Level, { pivot }: Match): string {
  const entries = fields.map(({ name }) => [name, visiblePart(pivot?.[name] ?? null, EVERYTHING)]);
  return `,"_pivot":${JSON.stringify(Object.fromEntries(entries))}`;
}

function recordWriter(layer: Layer, limits: Limits): RecordWriter {
  const { level } = layer;
  const fields = fieldWriter(level.resource, level.visibility);
  const relations = relationsWriter(layer, limits);
  return (match) => {
    const own = fields(match.row);
    let added = level.distance ? `,"_distance_m":${match.distance}` : '';
    if (level.pivot) added += pivotText(level, match);
    if (relations) added += relations(match);
    if (added.length > limits.responseBytes) throw tooLarge(limits);
    return added === '' ? `${own}}` : `${own}${own.length === 1 ? added.slice(1) : added}}`;
  };
}

/** Gives the JSON of one parent's relation: a record or a list, and null if it is absent or failed. */
export function includeWriter(hydrated: Hydrated, toOne: boolean, limits: Limits): (parent: number) => string {
  const branches = hydrated.map(({ outcomes, layer }) => ({ outcomes, write: recordWriter(layer, limits) }));
  return (parent) => {
    let text = '';
    for (const { outcomes, write } of branches) {
      const outcome = outcomes[parent] as Outcome;
      if (failed(outcome)) return 'null';
      for (const match of outcome) {
        if (toOne) return write(match);
        text += text === '' ? write(match) : `,${write(match)}`;
        if (text.length > limits.responseBytes) throw tooLarge(limits);
      }
    }
    return toOne ? 'null' : `[${text}]`;
  };
}
