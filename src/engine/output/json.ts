import type { Aggregate } from '../../model/condition.js';
import { type JsonBytes, labelOf, NULL, type Snippet, snippet, writeJson } from '../../model/json-bytes.js';
import type { Limits } from '../../model/limits.js';
import { memo } from '../../model/memo.js';
import { EVERYTHING, visiblePart } from '../../model/visibility.js';
import { tooLarge } from '../allowance.js';
import type { RecordNode, Tree } from '../load/tree.js';
import type { RecordPlan } from '../plan/plan.js';
import { fieldWriter } from './field-writer.js';

const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = [0x7b, 0x7d, 0x5b, 0x5d];
const [DISTANCE, PIVOT] = [labelOf('_distance_m'), labelOf('_pivot')];
const START = snippet('{"data":');

/** A member such as `_count`, and the place among the record's aggregates of each value in it. */
interface AggregateMember {
  readonly label: Snippet;
  readonly entries: readonly { readonly label: Snippet; readonly place: number }[];
}

function aggregateMembers(aggregates: readonly Aggregate[]): AggregateMember[] {
  return [...new Set(aggregates.map((aggregate) => aggregate.function))].map((name) => ({
    label: labelOf(`_${name}`),
    entries: aggregates.flatMap((own, place) => (own.function === name ? { label: labelOf(own.relation), place } : [])),
  }));
}

/** What is the same for all records of one plan. */
const layoutOf = memo(({ resource, visibility, includes, aggregates }: RecordPlan) => ({
  writeFields: fieldWriter(resource, visibility),
  includeLabels: includes.map(({ name }) => labelOf(name)),
  aggregateMembers: aggregateMembers(aggregates),
}));

function beginMember(label: Snippet, out: JsonBytes): void {
  out.separate();
  out.append(label);
}

function pivotText({ plan, match }: RecordNode): string {
  const entries = (plan.pivot ?? []).map(({ name }) => [name, visiblePart(match.pivot?.[name] ?? null, EVERYTHING)]);
  return JSON.stringify(Object.fromEntries(entries));
}

function writeRecord(node: RecordNode, out: JsonBytes, limits: Limits): void {
  const { plan, match, includes, aggregates } = node;
  const layout = layoutOf(plan);
  out.byte(OPEN_OBJECT);
  layout.writeFields(match.row, out);
  if (plan.distance) {
    beginMember(DISTANCE, out);
    out.text(`${match.distance}`);
  }
  if (plan.pivot) {
    beginMember(PIVOT, out);
    out.text(pivotText(node));
  }
  for (let index = 0; index < includes.length; index++) {
    beginMember(layout.includeLabels[index] as Snippet, out);
    writeTree(includes[index] as Tree, out, limits);
  }
  for (const { label, entries } of layout.aggregateMembers) {
    beginMember(label, out);
    out.byte(OPEN_OBJECT);
    for (const entry of entries) {
      beginMember(entry.label, out);
      out.text(JSON.stringify(aggregates[entry.place]));
    }
    out.byte(CLOSE_OBJECT);
  }
  out.byte(CLOSE_OBJECT);
  if (out.length > limits.responseBytes) throw tooLarge(limits);
}

function writeTree(tree: Tree, out: JsonBytes, limits: Limits): void {
  if (tree === null) out.append(NULL);
  else if (!Array.isArray(tree)) writeRecord(tree as RecordNode, out, limits);
  else {
    out.byte(OPEN_LIST);
    for (const item of tree) {
      out.separate();
      writeTree(item, out, limits);
    }
    out.byte(CLOSE_LIST);
  }
}

/** The whole answer as JSON in UTF-8, written in one pass. */
export function writeEnvelope(data: Tree, meta: object, errors: readonly object[], limits: Limits): Buffer {
  return writeJson((out) => {
    out.append(START);
    writeTree(data, out, limits);
    out.text(`,"meta":${JSON.stringify(meta)}${errors.length > 0 ? `,"errors":${JSON.stringify(errors)}` : ''}}`);
  });
}
