import type { Scalar } from './field.js';

/** Borne by every cache entry of a family of resources. */
export function familyTag(family: string): string {
  return JSON.stringify([family]);
}

/** Borne by the entry for a lookup such as `{ customer: 'cus_A' }`; for an id, also by each list that holds the record. */
export function lookupTag(family: string, lookup: Readonly<Record<string, Scalar | null>>): string {
  const fields = Object.keys(lookup).sort();
  return JSON.stringify([family, ...fields.flatMap((field) => [field, String(lookup[field])])]);
}
