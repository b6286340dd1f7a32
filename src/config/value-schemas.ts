import { z } from 'zod';
import { isBlank } from './block.js';

export const name = z.string().min(1);
export const filter = z.record(z.string(), z.unknown());

/** `a`, `a, b` or `[a, b]`. */
export const names = z
  .union([name.transform((text) => text.split(',').map((part) => part.trim())), z.array(z.string())], {
    error: 'expected a name or a list of names',
  })
  .transform((all) => all.filter((each) => !isBlank(each)));
