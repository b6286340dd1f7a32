import type { Draft, Value } from '../draft.js';
import { snakeCase, wordsOf } from '../words.js';

/** The filter that leaves out rows marked as deleted, if the table has such a mark. */
export function softDeletion({ table }: Draft): Value | undefined {
  for (const { name, type, nullable } of table.columns.values()) {
    const words = snakeCase(wordsOf(name));
    if (nullable && /^(deleted|discarded)_(at|on)$/.test(words)) return { [name]: { isNull: true } };
    if (!nullable && type === 'boolean' && /^(is_)?deleted$/.test(words)) return { [name]: false };
  }
  return undefined;
}
