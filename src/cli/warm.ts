import { parseArgs } from 'node:util';
import { loadSettings } from '../config/load.js';
import type { Settings } from '../config/settings.js';
import { resourceNamed } from '../engine/plan/plan-read.js';
import { configError, unknownName } from '../model/errors.js';
import type { Service } from '../model/service.js';
import { ALL_KINDS, kindOf } from '../sources/kinds.js';
import { counted, createProgressLine } from './terminal.js';
import { withService } from './with-service.js';

const WARMABLE = ALL_KINDS.flatMap(({ warmable, title }) => (warmable ? [title] : [])).join(' or ');

function warmableResources({ resources }: Settings): string {
  const names = Object.entries(resources).flatMap(([name, own]) => (kindOf(own)?.warmable ? [name] : []));
  if (names.length === 0) return `The configuration has no ${WARMABLE} resource.`;
  return `${WARMABLE} resources: ${names.join(', ')}.`;
}

/** Refuses what can be refused before anything is connected. */
function requireWarmable(name: string, settings: Settings): void {
  const own = Object.hasOwn(settings.resources, name) ? settings.resources[name] : undefined;
  if (!own) throw new Error(unknownName('resource', name, Object.keys(settings.resources)));
  if (!kindOf(own)?.warmable) {
    throw new Error(
      `${name} cannot be warmed: only ${WARMABLE}'s records can be listed ahead. ${warmableResources(settings)}`,
    );
  }
  if (!own.cache) throw configError(`resources.${name}.cache`, 'is off, so there is nothing to warm.');
  if (!settings.redis) {
    throw configError('redis', 'is not set, so what `warm` loads would be lost when it exits. Add "redis: redis://…".');
  }
}

async function warm(name: string, service: Service): Promise<number> {
  const { source } = resourceNamed(service.catalog, name);
  if (!source.warm) throw new Error(`${name} cannot be warmed: its source cannot list its records.`);
  const progress = createProgressLine(process.stderr);
  return source
    .warm((records) => progress.show(`Warming ${name}: ${counted(records, 'record')}`))
    .finally(progress.clear);
}

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, options: { config: { type: 'string' } }, allowPositionals: true });
  const settings = await loadSettings(values.config);
  const [name, ...others] = positionals;
  if (name === undefined || others.length > 0) {
    throw new Error(`name one resource, as in \`attache warm RESOURCE\`. ${warmableResources(settings)}`);
  }
  requireWarmable(name, settings);
  const records = await withService(settings, (service) => warm(name, service));
  console.log(`Warmed ${name}: ${counted(records, 'record')} in Redis.`);
}
