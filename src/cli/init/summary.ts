import { counted } from '../terminal.js';
import type { ProposedConfig } from './propose.js';
import { printable } from './yaml-text.js';

const ORIGIN = 'http://127.0.0.1:3000';

/** A line for each table that is not served. */
export function omissions({ resources, leftOut }: ProposedConfig): string[] {
  return [
    ...resources.filter(({ served }) => !served).map(({ name, idNote }) => `Commented out ${name}. ${idNote}`),
    ...leftOut.map(({ tableName, reason }) => `Left out ${tableName}: ${reason}.`),
  ].map((line) => `  ${printable(line)}`);
}

export function summary(config: ProposedConfig, file: string): string {
  const served = config.resources.filter((resource) => resource.served);
  const relations = served.flatMap((resource) => resource.relations);
  const declared = relations.filter(({ guess }) => guess === undefined);
  const suggestions = served.flatMap(({ name, scope, relations }) => [
    ...relations.filter(({ guess }) => guess !== undefined).map((relation) => `${name}.${relation.name}`),
    ...(scope ? [`a scope for ${name}`] : []),
  ]);
  const details = Object.entries({
    'Renamed, to suit a URL': served
      .filter(({ name, tableName }) => name !== tableName)
      .map(({ name, tableName }) => `${tableName} as ${name}`),
    'Kept out, being named like secrets': served.flatMap(({ name, secrets }) =>
      secrets.map((each) => `${name}.${each}`),
    ),
    'Suggested, in comments': suggestions,
  });
  return [
    `Wrote ${file}, with ${counted(served.length, 'resource')} and ${counted(declared.length, 'relation')}.`,
    ...details.filter(([, all]) => all.length > 0).map(([label, all]) => `  ${label}: ${printable(shortList(all))}.`),
    ...omissions(config),
  ].join('\n');
}

function shortList(items: readonly string[], most = 12): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}

export function nextSteps({ resources }: ProposedConfig): string {
  const served = resources.filter((resource) => resource.served);
  const example = served.flatMap(({ relations }) => relations).find(({ guess }) => guess === undefined);
  const path = example ? `${example.owner.name}?include=${example.name}` : served[0]?.name;
  return [
    'Next:',
    '  attache check    reaches each source, and names missing indexes',
    `  attache serve    then open ${ORIGIN}/docs, or ${ORIGIN}/${path}`,
  ].join('\n');
}
