import { quoted } from '../../model/errors.js';
import type { Row } from '../../model/record.js';
import { fileError } from '../../text/file-error.js';

const LOCAL_DATES = [
  /^\d\d?\/\d\d?\/\d\d/, // 31/12/24
  /^\d\d?[.-]\d\d?[.-]\d{4}\b/, // 31.12.2024
  /^\d{4}[./]\d\d?[./]\d\d?\b/, // 2024/12/31
  /^\d\d?\.?[ -]\p{L}{3,}\.?[ -]\d\d/u, // 31 Dec 2024
  /^\p{L}{3,}\.? \d\d?, \d{4}\b/u, // Dec 31, 2024
];

/** A date that is not in ISO form is compared as text, by which 2019-06-01 lies between 01/01/2024 and 31/12/2024. */
export function refuseLocalDates(rows: readonly Row[], names: readonly string[], path: string): void {
  const isLocalDate = (value: unknown): boolean =>
    typeof value === 'string' && LOCAL_DATES.some((form) => form.test(value));
  for (const name of new Set(names)) {
    const row = rows.find((each) => isLocalDate(each[name]));
    if (!row) continue;
    const problem = `${quoted(name)} has ${quoted(row[name])}, which a link cannot put in order.`;
    throw fileError(path, undefined, `${problem} Write dates as 2024-12-31.`);
  }
}
