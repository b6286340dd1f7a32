import type { z } from 'zod';
import type { LINK_KINDS } from '../../links/kinds.js';

type DeepReadonly<T> = { readonly [Key in keyof T]: DeepReadonly<T[Key]> };

function written<Kinds extends Record<string, { schema: z.ZodType }>>(): {
  readonly [Key in keyof Kinds]?: DeepReadonly<z.input<Kinds[Key]['schema']>>;
} {
  return {};
}

// A declaration file spells an inferred type out, where an alias would have each user's compiler load zod and the model.
const links = written<Omit<typeof LINK_KINDS, 'link'>>();

/** The settings of each registered link, as they are written. */
export type LinksConfig = typeof links;
