import type { z } from 'zod';
import type { configSchema } from '../../config/schema.js';
import type { Untyped } from './basics.js';

/** Read-only at every depth, and made of plain types alone. Functions are left for `config.ts` to type. */
type Plain<T> = unknown extends T
  ? Untyped
  : T extends (...args: never) => unknown
    ? never
    : [keyof T] extends [never]
      ? T
      : { readonly [Key in keyof T]: Plain<T[Key]> };

// A declaration file spells an inferred type out, where an alias would have each user's compiler load zod and the model.
const written = (<T>(): T => undefined as T)<Plain<z.input<typeof configSchema>>>();

/** The configuration as it is written. The build copies each key's description into the declaration, as its comment. */
export type Written = typeof written;
