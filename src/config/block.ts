import { z } from 'zod';
import { isObject } from '../model/field.js';

/** What `${NAME:-}`, a bare YAML key and a missing `process.env.NAME` give. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === '';
}

/**
 * An object with fixed keys, in which a blank setting is unset. The `kept` keys may be left out but not left blank,
 * because being without them means something else.
 */
export function block<Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
  kept: readonly (keyof Shape)[] = [],
): z.ZodType<z.output<z.ZodObject<Shape, z.core.$strict>>> {
  const stays = ([key, value]: [string, unknown]): boolean =>
    !isBlank(value) || !Object.hasOwn(shape, key) || kept.includes(key);
  return z.preprocess(
    (value) => (isObject(value) ? Object.fromEntries(Object.entries(value).filter(stays)) : value),
    z.strictObject(shape),
  );
}

/** A list whose blank items are dropped. One item may stand alone. */
export function listOf(item: z.ZodType<string>): z.ZodType<string[]> {
  const items = z
    .array(z.preprocess((value) => (isBlank(value) ? undefined : value), item.optional()))
    .transform((all) => all.filter((each) => each !== undefined));
  return z.union([items, item.transform((only) => [only])], { error: 'expected a list' });
}

/** A map from names of the user's choosing, in which a blank entry is unset. */
export function mapOf<Value>(key: z.ZodString, value: z.ZodType<Value>): z.ZodType<Record<string, Value>> {
  return z.preprocess(
    (map) => (isObject(map) ? Object.fromEntries(Object.entries(map).filter(([, each]) => !isBlank(each))) : map),
    z.record(key, value),
  );
}
