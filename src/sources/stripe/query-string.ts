import type { Params } from './kinds.js';

/** Parameters as Stripe spells them: `created[gte]=1&expand[0]=customer`. Unset ones are left out. */
export function queryString(params: Params): string {
  const query = new URLSearchParams(Object.entries(params).flatMap(([name, value]) => pairs(name, value))).toString();
  return query && `?${query}`;
}

function pairs(name: string, value: unknown): [string, string][] {
  if (value === undefined || value === null) return [];
  if (value instanceof Date) return [[name, String(Math.floor(value.getTime() / 1000))]];
  if (typeof value !== 'object') return [[name, String(value)]];
  return Object.entries(value).flatMap(([key, inner]) => pairs(`${name}[${key}]`, inner));
}
