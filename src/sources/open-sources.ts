import type { ResourceSettings, Settings } from '../config/settings.js';
import type { Source } from '../model/source.js';
import { declaredShape, openShape } from '../remote/origin.js';
import { kindOf, LOCAL_KINDS, REMOTE_KINDS } from './kinds.js';
import { memorySource } from './memory/memory-source.js';
import type { Hooks, SourceContext } from './source-kind.js';

/** For a resource whose rows the caller of `load` brings. */
function noSource({ id = ['id'], types }: ResourceSettings): Source {
  return { ...memorySource('none', [], declaredShape(openShape(id), types)), capabilities: {} };
}

/** Puts a source in service for each resource, and gives the hooks of the kinds that have any. */
export async function openSources(context: SourceContext & { settings: Settings }): Promise<Hooks[]> {
  const started = new Map<string, Hooks | undefined>();
  const resources = Object.entries<ResourceSettings>(context.settings.resources);
  // Remote kinds open without a call, so their mistakes are found before a database or a file is waited for.
  for (const kinds of [REMOTE_KINDS, LOCAL_KINDS]) {
    for (const kind of kinds) started.set(kind.name, await kind.start?.(context));
    for (const [name, resource] of resources) {
      const kind = kindOf(resource);
      if (!kind || !kinds.includes(kind)) continue;
      context.replace([[name, await kind.open({ ...resource, name }, context, started.get(kind.name))]]);
    }
  }
  for (const [name, resource] of resources) if (!kindOf(resource)) context.replace([[name, noSource(resource)]]);
  return [...started.values()].filter((hooks) => hooks !== undefined);
}
