import { isObject } from '../oracle/filter.js';

/** Each value that lacks one part of this one. Lists and filters stay non-empty, and so valid. */
function* smaller(value, mayEmpty = true) {
  if (Array.isArray(value)) {
    for (const index of value.keys()) if (value.length > 1) yield value.toSpliced(index, 1);
    for (const [index, item] of value.entries()) for (const less of smaller(item, false)) yield value.with(index, less);
  } else if (isObject(value)) {
    const keys = Object.keys(value);
    for (const key of keys) {
      const { [key]: inner, ...rest } = value;
      if (key !== 'fields' && (mayEmpty || keys.length > 1)) yield rest;
      if (key === 'not' || key === 'or' || key === 'and')
        for (const branch of [inner].flat()) yield { ...rest, ...branch };
    }
    for (const key of keys) {
      const isSelection = mayEmpty && key !== 'filter';
      for (const less of smaller(value[key], isSelection || key === 'some' || key === 'none'))
        yield { ...value, [key]: less };
    }
  }
}

/** The smallest request found that still fails. */
export async function shrink(request, fails) {
  for (const query of smaller(request.query)) {
    if (await fails({ ...request, query })) return shrink({ ...request, query }, fails);
  }
  return request;
}

/** The parts of the configuration that a request can reach, for a failure's message. */
export function definitionsFor({ resources }, { resource, relation, query }) {
  const lines = new Set<string>();
  const seen = new Set<string>();
  const ends = (from: string, name: string): string[] => {
    const { one, many, morph, through } = resources[from].relations[name];
    if (!through) return morph ? Object.values(morph.to) : [one ?? many];
    return through.reduce((starts, hop) => starts.flatMap((start) => ends(start, hop)), [from]);
  };
  function visit(from: string, mentions) {
    const { scope, sort, relations } = resources[from];
    const text = JSON.stringify([mentions, scope?.filter]);
    if (seen.has(from + text)) return;
    seen.add(from + text);
    if (scope || sort) lines.add(`${from}: ${JSON.stringify({ scope, sort })}`);
    for (const name of Object.keys(relations).filter((each) => new RegExp(`\\b${each}\\b`).test(text))) {
      const { filterable, ...definition } = relations[name];
      lines.add(`${from}.${name}: ${JSON.stringify(definition)}`);
      if (definition.pivot) visit(definition.pivot.table, null);
      const hops = definition.through ?? [];
      hops.reduce(
        (starts, hop) => {
          for (const start of starts) visit(start, hop);
          return starts.flatMap((start) => ends(start, hop));
        },
        [from],
      );
      const rest = JSON.parse(JSON.stringify(mentions ?? null).replace(new RegExp(`\\b${name}\\b`), ''));
      for (const end of ends(from, name)) visit(end, [rest, definition.filter, definition.sort]);
    }
  }
  visit(resource, [relation, query]);
  return [...lines];
}
