import type { Tuple } from '../model/source.js';
import type { Lookup } from './origin.js';

/** The key of a tuple with a null or empty value, which no record matches. */
export const NO_KEY = '';

/**
 * The cache keys of one source's lookups. Values are read as text, so 7 and "7" share a key.
 * `{ id: 'cus_A' }` is just `cus_A`, so that the usual lookup builds no string. Any other has its field names in
 * front: `{ customer: 'cus_A' }` is `["customer"]\ncus_A`.
 */
interface LookupKeys {
  encoderFor(fields: readonly string[]): (values: Tuple) => string;
  encode(lookup: Lookup): string;
  decode(key: string): Lookup;
}

export function createLookupKeys(id: readonly string[]): LookupKeys {
  const bareField = id.length === 1 ? id[0] : undefined;

  function encoderFor(fields: readonly string[]): (values: Tuple) => string {
    const sorted = fields.toSorted();
    const prefix = `${JSON.stringify(sorted)}\n`;
    if (fields.length === 1) {
      const mayBeBare = fields[0] === bareField;
      return (values) => {
        const text = String(values[0] ?? NO_KEY);
        return text === NO_KEY || (mayBeBare && text[0] !== '[') ? text : prefix + text;
      };
    }
    const positions = sorted.map((field) => fields.indexOf(field));
    return (values) => {
      const texts = positions.map((position) => String(values[position] ?? NO_KEY));
      return texts.includes(NO_KEY) ? NO_KEY : prefix + JSON.stringify(texts);
    };
  }

  return {
    encoderFor,
    encode: (lookup) => encoderFor(Object.keys(lookup))(Object.values(lookup)),
    decode(key) {
      if (key[0] !== '[') return bareField === undefined ? {} : { [bareField]: key };
      const lineBreak = key.indexOf('\n');
      const fields: string[] = JSON.parse(key.slice(0, lineBreak));
      const rest = key.slice(lineBreak + 1);
      return toLookup(fields, fields.length === 1 ? [rest] : JSON.parse(rest));
    },
  };
}

export function toLookup(fields: readonly string[], values: Tuple): Lookup {
  return Object.fromEntries(fields.map((field, position) => [field, values[position] ?? NO_KEY]));
}
