import { z } from 'zod';
import { isObject } from '../model/record.js';
import * as units from '../model/units.js';

// The parts that the configuration's schemas are made of. A schema's input type becomes the public type of its key.

/** The compiler lets it come from `process.env`. If it is missing there and needed, start-up says so. */
type FromEnv<Output, Input = string> = z.ZodType<Output, Input | undefined>;

export const name = z.string().min(1);
export const text: FromEnv<string> = name;
export const filter = z.record(z.string(), z.unknown());
export const duration: FromEnv<number> = units.duration;
export const timeout: FromEnv<number> = units.timeout;
export const bytes: FromEnv<number, number | string> = units.bytes;
export const positiveNumber: FromEnv<number, number | string> = units.positiveNumber;
export const positiveInteger: FromEnv<number, number | string> = units.positiveInteger;
/** Text such as `"true"` is accepted for the sake of `${NAME}`, but code has no need of it. */
export const flag = units.flag as z.ZodType<boolean, boolean>;

/** `a`, `a, b` or `[a, b]`. */
export const names = z
  .union([name.transform((all) => all.split(',').map((part) => part.trim())), z.array(z.string())], {
    error: 'expected a name or a list of names',
  })
  .transform((all) => all.filter((each) => !isBlank(each)));

export function url(pattern: RegExp, starts: string): FromEnv<string> {
  // Drivers allow a user without a host, for a socket; the URL standard does not.
  const isWellFormed = (given: string): boolean =>
    given.startsWith('sqlite:') || URL.canParse(given.replace('@/', '@host/'));
  return z
    .string({ error: `expected a URL that starts with ${starts}` })
    .regex(pattern, { error: `expected a URL that starts with ${starts}`, abort: true })
    .refine(isWellFormed, { error: 'expected a well-formed URL, with any / ? or # in its password percent-encoded' });
}

export const webUrl = url(/^https?:\/\//, 'http:// or https://');
export const callTimeout = timeout.default(5000).describe('For one call; 5s by default.');

/** What `${NAME:-}`, a bare YAML key and a missing `process.env.NAME` give. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === '';
}

/** Schemas by their keys. */
export type Schemas = Readonly<Record<string, z.ZodType>>;

export type Parsed<Keys extends Schemas> = Readonly<z.output<z.ZodObject<Keys, z.core.$strict>>>;

type Unwrapped<Schema> = Schema extends z.ZodOptional<infer Inner> | z.ZodDefault<infer Inner> ? Inner : Schema;

/** Like zod's input type, except that being optional does not by itself let a key be `undefined`. */
type Written<Keys extends Schemas, Input = z.input<z.ZodObject<Keys, z.core.$strict>>> = {
  [Key in keyof Input]: z.input<Unwrapped<Keys[Key & keyof Keys]>>;
};

/** An object with fixed keys. */
export function object<Keys extends Schemas>(keys: Keys): z.ZodType<Parsed<Keys>, Written<Keys>> {
  return z.strictObject(keys) as never;
}

/**
 * An object with fixed keys, in which a blank setting is unset. The `kept` keys may be left out but not left blank,
 * because being without them means something else.
 */
export function block<Keys extends Schemas>(keys: Keys, kept: readonly string[] = []): ReturnType<typeof object<Keys>> {
  const stays = ([key, value]: [string, unknown]): boolean =>
    !isBlank(value) || !Object.hasOwn(keys, key) || kept.includes(key);
  return z.preprocess(keepEntries(stays), object(keys));
}

/** A map from names of the user's choosing, in which a blank entry is unset. */
export function mapOf<Value, Input>(
  key: z.ZodString,
  value: z.ZodType<Value, Input>,
): z.ZodType<Record<string, Value>, Record<string, Input | undefined>> {
  return z.preprocess(
    keepEntries(([, each]) => !isBlank(each)),
    z.record(key, value),
  ) as never;
}

function keepEntries<T>(stays: (entry: [string, unknown]) => boolean): (value: T) => unknown {
  return (value) => (isObject(value) ? Object.fromEntries(Object.entries(value).filter(stays)) : value);
}

/** A list whose blank items are dropped. One item may stand alone. */
export function listOf(item: FromEnv<string>): FromEnv<readonly string[], string | (string | undefined)[]> {
  const items = z
    .array(z.preprocess((value?: string) => (isBlank(value) ? undefined : value), item.optional()))
    .transform((all) => all.filter((each) => each !== undefined));
  return z.union([items, item.transform((only) => [only])], { error: 'expected a list' });
}
