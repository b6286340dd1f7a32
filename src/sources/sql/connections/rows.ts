import type { Row } from '../../../model/record.js';
import type { Column, Statement } from '../driver.js';

/** Turns a value that is not null into what JSON shows. */
export type Decoder<V> = (value: V) => unknown;

export type Outputs = Statement['outputs'];
type RowReader<V> = (values: readonly (V | null)[]) => Row;
export type RowSink<V> = (values: readonly (V | null)[], bytes: number) => void;

export const asIs = <V>(value: V): V => value;

/**
 * Compiles an object literal, which V8 fills several times faster than it does an object in a loop. Names enter the
 * code only as JSON strings.
 */
export function compileReader<V>(outputs: Outputs, decoderFor: (column: Column) => Decoder<V>): RowReader<V> {
  const properties = outputs.map(({ name }, at) => {
    // Only in brackets is `__proto__` an ordinary key.
    const key = name === '__proto__' ? '["__proto__"]' : JSON.stringify(name);
    return `${key}: values[${at}] === null ? null : decode${at}(values[${at}])`;
  });
  const make = new Function(...outputs.map((_, at) => `decode${at}`), `return (values) => ({ ${properties} });`);
  return make(...outputs.map((output) => decoderFor(output.as)));
}

const [BRACE, BRACKET, COMMA] = [0x7b, 0x5b, 0x2c];
const CONTAINER_BYTES = 56;
const ITEM_BYTES = 8;

export function isParsed({ type }: Column): boolean {
  return type === 'json' || type === 'array';
}

/** About how much more memory the text of JSON or of an array takes once it is parsed: up to twenty times its length. */
export function growthOf(value: unknown): number {
  const text = Buffer.isBuffer(value) ? value.toString('latin1') : value;
  if (typeof text !== 'string') return 0;
  let bytes = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === COMMA) bytes += ITEM_BYTES;
    else if (code === BRACE || code === BRACKET) bytes += CONTAINER_BYTES;
  }
  return bytes;
}

/** About how many bytes a row takes, where the library does not say. */
export function sizeOf(values: readonly unknown[]): number {
  let bytes = 0;
  for (const value of values) bytes += typeof value === 'string' || value instanceof Uint8Array ? value.length : 8;
  return bytes;
}
