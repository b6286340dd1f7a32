import { isObject } from '../oracle/filter.js';

function filterPairs(name: string, part): string[][] {
  if (/\[n?in\]$/.test(name)) {
    // One value alone would be split on its commas.
    return part.length === 0 ? [[name, '']] : [...part, part[0]].map((value) => [name, String(value)]);
  }
  if (!isObject(part) && !Array.isArray(part)) return [[name, String(part)]];
  return Object.entries(part).flatMap(([key, inner]) => filterPairs(`${name}[${key}]`, inner));
}

function pairsOf({ include = {}, filter = {}, ...plain }, prefix = ''): string[][] {
  return [
    ...Object.entries(plain).map(([name, value]) => [prefix + name, String(value)]),
    ...filterPairs(`${prefix}filter`, filter),
    ...Object.entries(include).flatMap(([name, inner]) => [
      ['include', prefix + name],
      ...pairsOf(inner, `${prefix}${name}.`),
    ]),
  ];
}

/** A request as HTTP spells it. */
export function asHttp({ action, resource, id = undefined, ids = undefined, relation = undefined, query }) {
  const record = [id].flat().map(encodeURIComponent).join(',');
  const rest = { list: '', lookup: '/lookup', get: `/${record}`, related: `/${record}/${relation}` }[action];
  const url = `/${resource}${rest}?${new URLSearchParams(pairsOf(query))}`;
  return action === 'lookup' ? { method: 'POST', url, payload: { ids } } : { method: 'GET', url };
}
