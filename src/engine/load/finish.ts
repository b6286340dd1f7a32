import type { Hop, Traversal } from '../../model/catalog.js';
import type { FieldOperand, Operand, SlotValue } from '../../model/condition.js';
import { configError, failed } from '../../model/errors.js';
import { ensure, memo } from '../../model/memo.js';
import type { Match, Matches, Row } from '../../model/record.js';
import type { Tuple } from '../../model/source.js';
import { mapLeaves } from '../../query/conditions.js';
import { convertStored } from '../../query/convert.js';
import { reader } from '../../query/evaluate.js';
import { isOfPair, operandName, plainField, typeOf } from '../../query/operands.js';
import { readField } from '../../query/read-field.js';
import { idLink } from '../../query/traversals.js';
import type { Follow } from '../request.js';
import { collapse } from './constrain.js';
import { fetchAndMatch } from './match.js';
import { identity } from './merge.js';
import { runStages } from './stages.js';

/** The stages on records named by id. What only the engine knows of each, such as its distance, travels in its key. */
const byId = memo((traversal: Traversal): { hop: Hop; tupleOf(match: Match): Tuple } => {
  const link = idLink(traversal.target);
  const carried = new Map<string, { operand: Operand; slot: SlotValue }>();

  // Unlike a foreign key, a record's own id may be empty.
  function idOf(row: Row): Tuple {
    return link.slots.map(({ from, as }) => {
      const value = convertStored(readField(row, from as FieldOperand), as);
      if (value !== undefined) return value;
      const at = `resources.${traversal.target.name}.id`;
      throw configError(at, 'a record has null in its id. Name columns that never do.');
    });
  }

  function carry(operand: Operand): Operand {
    if (!isOfPair(operand) || operand.kind === 'position') return operand;
    const as = plainField('', typeOf(operand).type);
    const slot = { kind: 'slot', slot: link.slots.length + carried.size, as } as const;
    return ensure(carried, operandName(operand), () => ({ operand, slot })).slot;
  }

  const rewritten = traversal.stages.map((stage) => ({
    ...stage,
    where: mapLeaves(stage.where, (leaf) =>
      leaf.kind === 'compare' || leaf.kind === 'in' || leaf.kind === 'null'
        ? { ...leaf, operand: carry(leaf.operand) }
        : leaf,
    ),
    order: stage.order.map((key) => ({ ...key, operand: carry(key.operand) })),
  }));
  const extras = [...carried.values()].map(({ operand, slot }) => ({ read: reader(operand), as: slot.as }));
  const slots = [...link.slots, ...extras.map(({ as }) => ({ as }))];
  return {
    hop: { ...traversal, kind: 'hop', link: { ...link, slots }, stages: rewritten },
    tupleOf: (match) => [...idOf(match.row), ...extras.map(({ read, as }) => convertStored(read(match), as) ?? null)],
  };
});

/**
 * Runs a traversal's stages on lists that the engine put together. A database's records go back to it for that, since
 * only it knows how its text compares. Their order in a list is their position.
 */
export const finish: Follow<Traversal, readonly Matches[]> = async (traversal, collector, lists, context) => {
  const { target, stages } = traversal;
  if (!target.source.capabilities.pushdown) {
    const placed = lists.map((list) => (failed(list) ? list : list.map((match, position) => ({ ...match, position }))));
    return runStages(stages, collector, placed, context);
  }
  const { hop, tupleOf } = byId(traversal);
  const keys = lists.map((list) => (failed(list) ? [] : list.map(tupleOf)));
  const results = await fetchAndMatch(hop, collector, collapse(keys), context);
  return lists.map((list, index) => {
    if (failed(list)) return list;
    const result = results[index] as (typeof results)[number];
    if (failed(result) || !collector.projection) return result;
    // The rows are new, so each gets back the distance and the pivot that it had.
    const before = new Map(list.map((match) => [identity(target, match.row), match]));
    return collector.fromMatches((result as Match[]).map(({ row }) => ({ ...before.get(identity(target, row)), row })));
  });
};
