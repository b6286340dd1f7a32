import type { RecordPlan } from '../engine/plan/plan.js';
import type { IncludeError } from '../model/errors.js';
import { isObject, type Row } from '../model/field.js';
import { givenId } from './key-rows.js';

const idOf = ({ resource: { shape } }: RecordPlan, row: Row): unknown[] => shape.id.map((name) => row[name]);

/** The ids of the records in which the path ends in null. `keys` has the ids, where the records may not show them. */
function lacking(plan: RecordPlan, records: readonly Row[], path: readonly string[], keys = records): unknown[][] {
  const [name = '', ...rest] = path;
  if (rest.length === 0) {
    const isNull = (record: Row): boolean =>
      record[name] === null || (isObject(record._count) && record._count[name] === null);
    return records.flatMap((record, index) => (isNull(record) ? [idOf(plan, keys[index] as Row)] : []));
  }
  const inner = records.flatMap((record) => record[name]).filter(isObject);
  const branches = plan.includes.find((include) => include.name === name)?.branches ?? [];
  return branches.flatMap((branch) => lacking(branch.record, inner, rest));
}

/** Of a shared read's errors, those that concern one call's rows, each with only that call's ids. */
export function ownErrors(
  errors: readonly IncludeError[],
  plan: RecordPlan,
  rows: readonly Row[],
  records: readonly Row[],
): IncludeError[] {
  return errors.flatMap((error) => {
    const suspects = lacking(plan, records, error.path.split('.'), rows);
    if (suspects.length === 0) return [];
    // Without ids, an absent record cannot be told from a failed one, and a failure must never go unreported.
    if (error.ids.length === 0 || suspects.some((id) => id.includes(undefined))) return [structuredClone(error)];
    const own = new Set(suspects.map((id) => JSON.stringify(id.length === 1 ? id[0] : id)));
    const ids = error.ids.filter((id) => own.has(JSON.stringify(id)));
    return ids.length > 0 ? [{ ...error, ids: [...new Set(ids.map(givenId))] }] : [];
  });
}
