import type { Condition, Count, Operand, Related, SortKey } from '../../model/condition.js';
import type { Row, Scalar } from '../../model/field.js';
import type { Stage, Traversal } from '../../model/relation.js';
import type { Resource } from '../../model/resource.js';
import type { Answer, Key } from '../../model/source.js';
import { all, FALSE, isNull, leaves, mapLeaves, not, weakened } from '../../query/conditions.js';
import { fieldOperand, operandName } from '../../query/operands.js';
import { fieldsRead } from '../../query/traversals.js';
import type { Site } from '../request.js';
import { candidatesFromTarget, canReverse } from './candidates-from-target.js';
import { examine, mostExamined, scanTooLarge, spendsCalls, traversalsOf } from './examine.js';
import { fetchKeys } from './fetch.js';
import { failed } from './needs.js';
import { isForeign, isForeignCount } from './pushdown.js';

/** The parents that a question was put for, each by a value that the database can find it by again. */
interface Findings {
  readonly operand: Operand;
  readonly entries: readonly { readonly value: Scalar | null; readonly count: number }[];
}

/** The field itself where its equality is exact, since an index can then be used. */
function handleFor({ shape }: Resource, fields: readonly string[]): Operand {
  const field = fields.length === 1 ? shape.fields.get(fields[0] as string) : undefined;
  const exact = field && !field.stored && !field.loose && (field.type === 'integer' || field.type === 'uuid');
  return exact ? fieldOperand(field) : { kind: 'fingerprint', fields };
}

async function investigate(
  question: Related | Count,
  scan: Traversal,
  keys: readonly Key[],
  site: Site,
): Promise<Findings> {
  const { limits } = site.request.allowance;
  const fields = [...new Set(traversalsOf(question).flatMap(fieldsRead))];
  const reversible = question.kind === 'related' && !spendsCalls(question) && canReverse(question.traversal);
  const most = reversible ? limits.scan : mostExamined(question, limits);
  const handle = handleFor(scan.target, fields);
  const answers = await fetchKeys(
    keys,
    { traversal: scan, fields, computed: handle.kind === 'field' ? [] : [handle], mode: 'distinct', most: most + 1 },
    site,
  );
  const answer = answers[0] as Answer;
  if (failed(answer)) throw answer;
  if (answer.length > most && !reversible) throw scanTooLarge(question, limits);

  const { operand, rows } =
    answer.length > most ? await candidatesFromTarget(question as Related, site) : { operand: handle, rows: answer };
  const counts = await examine(question, rows, site);
  const name = operand.kind === 'field' ? operand.field.name : operandName(operand);
  return {
    operand,
    entries: rows.map((row: Row, index) => ({ value: row[name] as Scalar, count: counts[index] as number })),
  };
}

/** Never unknown, so that its negation keeps the parents whose key is null. */
function among({ operand, entries }: Findings, wanted: (count: number) => boolean): Condition {
  const values = entries.flatMap(({ value, count }) => (value !== null && wanted(count) ? [value] : []));
  if (values.length === 0) return FALSE;
  const listed: Condition = { kind: 'in', operand, values };
  return operand.kind === 'field' ? all([not(isNull(operand)), listed]) : listed;
}

/**
 * Replaces what a traversal's stages ask of other sources with sets of keys, found before anything is cut. Only the
 * records that could still pass are examined, and the scope comes first, so others' records cost nothing.
 */
export async function resolveStages(traversal: Traversal, keys: readonly Key[], site: Site): Promise<Traversal> {
  const stages: Stage[] = [];
  for (const stage of traversal.stages) {
    let { where } = stage;
    const ask = (question: Related | Count): Promise<Findings> =>
      investigate(
        question,
        { ...traversal, stages: [...stages, { where: weakened(where, isForeign), order: [] }] },
        keys,
        site,
      );

    for (const related of leaves(stage.where).filter(isForeign) as Related[]) {
      if (!leaves(where).includes(related)) continue;
      const found = among(await ask(related), (count) => count >= related.atLeast);
      where = mapLeaves(where, (leaf) => (leaf === related ? found : leaf));
    }
    const order: SortKey[] = [];
    for (const key of stage.order) {
      if (key.operand.kind !== 'count' || !isForeignCount(key.operand)) {
        order.push(key);
        continue;
      }
      const findings = await ask(key.operand);
      const counts = [...new Set(findings.entries.map(({ count }) => count))].filter((count) => count > 0);
      const known = counts.map((count) => ({ count, when: among(findings, (other) => other === count) }));
      order.push({ ...key, operand: { ...key.operand, known } });
    }
    stages.push({ ...stage, where, order });
  }
  return { ...traversal, stages };
}
