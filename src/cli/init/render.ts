import { oneOrList, sameSet } from './draft.js';
import type { ProposedConfig, ProposedResource } from './propose.js';
import { entry, indented, note, section, suggested } from './yaml-text.js';

const SCHEMA = './node_modules/attache-relations/attache.schema.json';

function relationLines({ relations }: ProposedResource): string[] {
  if (relations.length === 0) return [];
  const lines = relations.flatMap(({ name, definition, guess }, index) => {
    if (guess === undefined) return entry(name, definition);
    return [...(guess === relations[index - 1]?.guess ? [] : note(guess)), ...suggested(entry(name, definition))];
  });
  const whole = section('relations', lines);
  return relations.every(({ guess }) => guess !== undefined) ? suggested(whole) : whole;
}

function resourceLines(resource: ProposedResource): string[] {
  const { name, tableName, table, id, idNote, served, fields, secrets, scope, remarks } = resource;
  const lines = section(name, [
    ...entry('table', tableName),
    ...(served && idNote ? note(idNote) : []),
    ...(sameSet(id, table.primaryKey) ? [] : entry('id', oneOrList(id))),
    ...entry('fields', fields),
    ...(secrets.length > 0 ? note(`Left out, being named like secrets: ${secrets.join(', ')}.`) : []),
    ...(scope ? [...note('Hides the rows that are marked as deleted.'), ...suggested(entry('scope', scope))] : []),
    ...remarks.flatMap(note),
    ...relationLines(resource),
  ]);
  return served ? lines : [...note(idNote ?? ''), ...suggested(lines)];
}

/** `database` is the line that names the database. */
export function render({ resources, stripe, leftOut }: ProposedConfig, database: string): string {
  const stripeAccount = [
    ...note('Some columns hold Stripe ids. To follow them, put a key that may read in .env, and uncomment this.'),
    ...suggested(section('stripe', [`apiKey: \${STRIPE_SECRET_KEY}`])),
  ];
  const stripeResources = [...stripe].flatMap(([kind, name]) => suggested(entry(name, { stripe: kind })));
  const blocks = [...(stripe.size > 0 ? [stripeResources] : []), ...resources.map(resourceLines)];
  const paragraphs = [
    [
      `# yaml-language-server: $schema=${SCHEMA}`,
      ...note(
        'Written by `attache init`, and yours to edit. Only the columns in `fields` are served: read them through.',
      ),
      ...note(
        'Lines behind a single # are suggestions. Uncomment those that are right, with the `relations:` above them, then run `attache check`.',
      ),
    ],
    [database],
    stripe.size > 0 ? stripeAccount : [],
    ['resources:', ...indented(blocks.flatMap((block, index) => (index === 0 ? block : ['', ...block])))],
    leftOut.flatMap(({ tableName, reason }) => note(`The table ${tableName} is left out: ${reason}.`)),
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
