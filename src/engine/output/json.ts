import { failed } from '../../model/errors.js';
import { type JsonBytes, labelOf, NULL, type Snippet, snippet, writeJson } from '../../model/json-bytes.js';
import type { Limits } from '../../model/limits.js';
import { memo } from '../../model/memo.js';
import type { Match, Matches } from '../../model/record.js';
import { EVERYTHING, visiblePart } from '../../model/visibility.js';
import { tooLarge } from '../allowance.js';
import type { RootTree } from '../load/root.js';
import type { LoadedBranch, RecordTree } from '../load/tree.js';
import type { RecordPlan } from '../plan/plan.js';
import { fieldWriter } from './field-writer.js';

const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = [0x7b, 0x7d, 0x5b, 0x5d];
const [DISTANCE, PIVOT, COUNT] = [labelOf('_distance_m'), labelOf('_pivot'), labelOf('_count')];
const START = snippet('{"data":');

/** What is the same for all records of one plan. */
const layoutOf = memo(({ resource, visibility, includes, aggregates }: RecordPlan) => ({
  writeFields: fieldWriter(resource, visibility),
  includeLabels: includes.map(({ name }) => labelOf(name)),
  countLabels: aggregates.map(({ relation }) => labelOf(relation)),
}));

function beginMember(label: Snippet, out: JsonBytes): void {
  out.separate();
  out.append(label);
}

function pivotText({ pivot: fields = [] }: RecordPlan, { pivot }: Match): string {
  const entries = fields.map(({ name }) => [name, visiblePart(pivot?.[name] ?? null, EVERYTHING)]);
  return JSON.stringify(Object.fromEntries(entries));
}

function recordWriter(branch: LoadedBranch, out: JsonBytes, limits: Limits): (match: Match) => void {
  const { plan, numbers, includes, aggregates } = branch;
  const { writeFields, includeLabels, countLabels } = layoutOf(plan);
  const includeWriters = includes.map((tree) => treeWriter(tree, out, limits));

  function writeAttached(number: number): void {
    for (let index = 0; index < includeWriters.length; index++) {
      beginMember(includeLabels[index] as Snippet, out);
      includeWriters[index]?.(number);
    }
    if (aggregates.length === 0) return;
    beginMember(COUNT, out);
    out.byte(OPEN_OBJECT);
    for (let index = 0; index < aggregates.length; index++) {
      beginMember(countLabels[index] as Snippet, out);
      out.text(JSON.stringify(aggregates[index]?.[number]));
    }
    out.byte(CLOSE_OBJECT);
  }

  return (match) => {
    out.byte(OPEN_OBJECT);
    writeFields(match.row, out);
    if (plan.distance) {
      beginMember(DISTANCE, out);
      out.text(`${match.distance}`);
    }
    if (plan.pivot) {
      beginMember(PIVOT, out);
      out.text(pivotText(plan, match));
    }
    if (numbers.size > 0) writeAttached(numbers.get(match.row) as number);
    out.byte(CLOSE_OBJECT);
    if (out.length > limits.responseBytes) throw tooLarge(limits);
  };
}

/** Gives the function that writes one parent's part of a tree: a record or a list, or null if it is absent or failed. */
function treeWriter(tree: RecordTree, out: JsonBytes, limits: Limits): (parent: number) => void {
  const branches = tree.branches.map((branch) => ({ lists: branch.lists, write: recordWriter(branch, out, limits) }));

  function writeFirst(parent: number): void {
    for (const { lists, write } of branches) {
      const list = lists[parent] as Matches;
      if (failed(list)) break;
      if (!list[0]) continue;
      write(list[0]);
      return;
    }
    out.append(NULL);
  }

  function writeAll(parent: number): void {
    if (branches.some(({ lists }) => failed(lists[parent]))) {
      out.append(NULL);
      return;
    }
    out.byte(OPEN_LIST);
    for (const { lists, write } of branches) {
      for (const match of lists[parent] as readonly Match[]) {
        out.separate();
        write(match);
      }
    }
    out.byte(CLOSE_LIST);
  }

  return tree.toOne ? writeFirst : writeAll;
}

/** The whole answer as JSON in UTF-8, written in one pass. */
export function writeEnvelope(root: RootTree, meta: object, errors: readonly object[], limits: Limits): Buffer {
  return writeJson((out) => {
    const write = treeWriter(root.tree, out, limits);
    const isList = root.parents !== undefined;
    out.append(START);
    if (isList) out.byte(OPEN_LIST);
    for (let parent = 0; parent < (root.parents ?? 1); parent++) {
      if (parent > 0) out.separate();
      write(parent);
    }
    if (isList) out.byte(CLOSE_LIST);
    out.text(`,"meta":${JSON.stringify(meta)}${errors.length > 0 ? `,"errors":${JSON.stringify(errors)}` : ''}}`);
  });
}
