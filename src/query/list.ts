import { isScalar, type Scalar } from '../model/record.js';
import { parseExactJson } from './json.js';

/** The white space that the SQL dialects trim too. */
export const LIST_PADDING = ' \t\r\n';

function trimmed(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && LIST_PADDING.includes(text.charAt(start))) start++;
  while (end > start && LIST_PADDING.includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

function itemsOfText(text: string, separator: string): readonly unknown[] {
  if (trimmed(text).startsWith('[')) {
    try {
      return parseExactJson(text) as unknown[];
    } catch {
      // Not JSON after all, but delimited text that starts with a bracket.
    }
  }
  return text.split(separator);
}

function occurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at !== -1; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

/** At most how many items `parseList` would give, found without making them. */
export function listLength(value: unknown, separator: string): number {
  if (typeof value !== 'string') return Array.isArray(value) ? value.length : 1;
  return (
    1 + Math.max(occurrences(value, separator), separator === ',' || !value.includes('[') ? 0 : occurrences(value, ','))
  );
}

/** The items of an array, of a JSON array in text, or of delimited text. A lone number is a list of one. */
export function parseList(value: unknown, separator: string): Scalar[] {
  const items = typeof value === 'string' ? itemsOfText(value, separator) : Array.isArray(value) ? value : [value];
  const list: Scalar[] = [];
  for (const item of items) {
    const bare = typeof item === 'string' ? trimmed(item) : item;
    if (isScalar(bare) && bare !== '') list.push(bare);
  }
  return list;
}
