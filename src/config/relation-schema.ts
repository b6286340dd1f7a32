import { z } from 'zod';
import { block, isBlank } from './block.js';
import { distance, flag, positiveInteger } from './units.js';

export const name = z.string().min(1);
export const filter = z.record(z.string(), z.unknown());
const point = z.strictObject({ lat: name, lng: name });

/** `a`, `a, b` or `[a, b]`. */
export const names = z
  .union([name.transform((text) => text.split(',').map((part) => part.trim())), z.array(z.string())], {
    error: 'expected a name or a list of names',
  })
  .transform((all) => all.filter((each) => !isBlank(each)));

const pairs = z
  .record(name, name)
  .refine((map) => Object.keys(map).length > 0, { error: 'expected at least one `parent_field: target_field`' });

export interface LinkSettings {
  readonly reads?: readonly string[];
  keys(parent: unknown, context: unknown): unknown;
  match?(parent: unknown, record: unknown): unknown;
}

const link = z.custom<LinkSettings>((value) => typeof (value as LinkSettings | null)?.keys === 'function', {
  error: 'expected the result of defineLink({ reads, keys })',
});

const shape = {
  one: name.optional().describe('The resource of which each parent has at most one record.'),
  many: name.optional().describe('The resource of which each parent has a list of records.'),
  match: pairs.optional().describe('Equal fields, parent to target.'),
  list: pairs.optional().describe("The parent's field lists values of the target's."),
  listedIn: pairs.optional().describe("The target's field lists the parent's value."),
  separator: name.optional().describe('What parts the items of a list in text; a comma by default.'),
  near: z.strictObject({ from: point, to: point, within: distance }).optional().describe('Within a distance.'),
  during: z
    .strictObject({ at: name, from: name, to: name })
    .optional()
    .describe("The parent's `at` lies between the target's `from` and `to`."),
  pivot: z
    .strictObject({ table: name, from: names, to: names, fields: names.optional(), filter: filter.optional() })
    .optional()
    .describe('Many-to-many, by way of a table.'),
  link: link.optional(),
  through: z.array(name).min(1).optional().describe('A chain of relation names.'),
  morph: z
    .strictObject({ type: name, id: name, to: z.record(z.string(), name) })
    .optional()
    .describe("The parent's `type` field picks the target."),
  filter: filter.optional().describe('Only the records that satisfy this.'),
  sort: names.optional().describe("The order of each parent's records; `-field` descends."),
  limit: positiveInteger.optional().describe('At most so many records for each parent.'),
  filterable: flag.optional().describe('Lets requests filter parents by this relation although that spends calls.'),
};

// Links combine, so dropping a blank one would quietly widen the relation.
export const relationSchema = block(shape, ['match', 'list', 'listedIn', 'near', 'during', 'pivot', 'link']);

export type RelationSettings = z.output<typeof relationSchema>;
