import { z } from 'zod';

function measure(what: string, examples: string, units: Readonly<Record<string, number>>): z.ZodType<number, string> {
  const error = `expected ${what} such as ${examples}`;
  const pattern = new RegExp(`^(\\d+(?:\\.\\d+)?) ?(${Object.keys(units).join('|')})$`);
  return z
    .string({ error })
    .regex(pattern, { error })
    .transform((text) => {
      const [, amount, unit = ''] = pattern.exec(text) ?? [];
      return Number(amount) * (units[unit] ?? 1);
    });
}

/** In milliseconds. */
export const duration = measure('a duration', '250ms, 30s, 5m, 1h or 7d', {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
});

/** A timer set beyond 2^31 milliseconds fires at once. */
export const timeout = duration.refine((ms) => ms >= 1 && ms < 2 ** 31, { error: 'expected between 1ms and 24d' });

/** In metres. */
export const distance = measure('a distance', '500m, 2km or 3mi', { m: 1, km: 1000, mi: 1609.344 });

// `${NAME}` expands to text, so a number or a boolean may arrive as text.
const numeric = z.union(
  [
    z.number(),
    z
      .string()
      .regex(/^\d+(\.\d+)?$/)
      .transform(Number),
  ],
  { error: 'expected a number' },
);

export const positiveNumber = numeric.refine((value) => value > 0, { error: 'expected a number above 0' });
export const positiveInteger = numeric.refine((value) => Number.isSafeInteger(value) && value > 0, {
  error: 'expected a whole number above 0',
});
export const flag = z.union([z.boolean(), z.stringbool()], { error: 'expected true or false' });

export const bytes = z.union(
  [
    positiveInteger,
    measure('a size', '16MiB', { B: 1, kB: 1e3, MB: 1e6, GB: 1e9, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 }),
  ],
  { error: 'expected a number of bytes, or a size such as 16MiB' },
);
