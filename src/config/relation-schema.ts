import { z } from 'zod';
import { LINK_KEYS, LINK_KINDS, type LinkKey } from '../links/kinds.js';
import { block, filter, flag, name, names, object, positiveInteger, text } from './values.js';

type LinkSchema<Key extends LinkKey> = (typeof LINK_KINDS)[Key]['schema'];

const links = Object.fromEntries(LINK_KEYS.map((key) => [key, LINK_KINDS[key].schema.optional()])) as {
  [Key in LinkKey]: z.ZodOptional<z.ZodType<z.output<LinkSchema<Key>>, z.input<LinkSchema<Key>> | undefined>>;
};

const keys = {
  one: name.optional().describe('The resource of which each parent has at most one record.'),
  many: name.optional().describe('The resource of which each parent has a list of records.'),
  ...links,
  separator: text.optional().describe('What parts the items of a list in text; a comma by default.'),
  pivot: object({ table: name, from: names, to: names, fields: names.optional(), filter: filter.optional() })
    .optional()
    .describe('Many-to-many, by way of a table.'),
  through: z.array(name).min(1).optional().describe('A chain of relation names.'),
  morph: object({ type: name, id: name, to: z.record(z.string(), name) })
    .optional()
    .describe("The parent's `type` field picks the target."),
  filter: filter.optional().describe('Only the records that satisfy this.'),
  sort: names.optional().describe("The order of each parent's records; `-field` descends."),
  limit: positiveInteger.optional().describe('At most so many records for each parent.'),
  filterable: flag.optional().describe('Lets requests filter parents by this relation although that spends calls.'),
};

// Links combine, so dropping a blank one would quietly widen the relation.
export const relationSchema = block(keys, [...LINK_KEYS, 'pivot']);

export type RelationSettings = z.output<typeof relationSchema>;
