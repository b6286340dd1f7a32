import type { ResourceSettings } from '../config/settings.js';
import type { Resource } from '../model/catalog.js';
import type { Aggregate } from '../model/condition.js';
import { configError } from '../model/errors.js';
import { aggregatesIn, aggregatesOf } from '../query/aggregates.js';
import { FALSE, TRUE } from '../query/conditions.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { codeParser, type Parser } from '../query/parse/parser.js';
import { hopsOf, stagesOf } from '../query/traversals.js';

export function buildScope(resource: Resource, scope: ResourceSettings['scope'], parser: Parser): Resource['scope'] {
  const at = `resources.${resource.name}.scope`;
  if (typeof scope !== 'function') return scope && parseFilter({ resource }, scope, at, parser);
  return async (userContext) => {
    const filter = await scope(userContext);
    if (typeof filter === 'boolean') return filter ? TRUE : FALSE;
    return parseFilter({ resource }, filter, at, codeParser('scope'));
  };
}

/** Every resource whose scope has a say in the aggregate's value. */
function reachedBy({ inputs }: Aggregate): Resource[] {
  return inputs.flatMap(({ traversal, where }) => {
    const inner = [...stagesOf(traversal).flatMap(aggregatesOf), ...aggregatesIn(where)];
    return [...hopsOf(traversal).map((hop) => hop.target), ...inner.flatMap(reachedBy)];
  });
}

/** A scope holds on every path, also inside another scope, so one that leads back to itself would never end. */
export function refuseScopeCycles(resource: Resource, trail: readonly Resource[] = []): void {
  if (typeof resource.scope !== 'object') return;
  if (trail.includes(resource)) {
    const cycle = [...trail.slice(trail.indexOf(resource)), resource].map(({ name }) => name).join(' → ');
    const mend =
      'Point one of its relations at a second resource on the same table, with no scope and `expose: false`.';
    throw configError(`resources.${resource.name}.scope`, `it depends on itself: ${cycle}. ${mend}`);
  }
  for (const next of new Set(aggregatesIn(resource.scope).flatMap(reachedBy)))
    refuseScopeCycles(next, [...trail, resource]);
}
