const [COMMA, BRACE, BRACKET] = [0x2c, 0x7b, 0x5b];
const SHORT_TEXT = 24;
const USUAL_BYTES = 1024 * 1024;

/**
 * JSON as it is being written, in UTF-8. Bytes lie outside the heap, so a large answer costs the garbage collector
 * nothing, and what a database sent can be copied in without becoming text first.
 */
export class JsonBytes {
  bytes: Buffer;
  view: DataView;
  length = 0;
  #size: number;

  constructor(size: number) {
    this.bytes = Buffer.allocUnsafeSlow(size);
    this.view = viewOf(this.bytes);
    this.#size = size;
  }

  /** Gives `view`, with room for so many more bytes. */
  room(more: number): DataView {
    if (this.length + more > this.#size) this.#grow(this.length + more);
    return this.view;
  }

  #grow(least: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(least, 2 * this.#size));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = viewOf(larger);
    this.#size = larger.length;
  }

  byte(code: number): void {
    this.room(1).setUint8(this.length++, code);
  }

  text(json: string): void {
    const view = this.room(3 * json.length);
    const start = this.length;
    let at = 0;
    // Short ASCII text, such as a number, is copied here. Calling `Buffer.write` would cost more than the copy.
    if (json.length <= SHORT_TEXT)
      for (; at < json.length && json.charCodeAt(at) < 0x80; at++) view.setUint8(start + at, json.charCodeAt(at));
    this.length += at === json.length ? at : this.bytes.write(json, start);
  }

  append({ words, length }: Snippet): void {
    const view = this.room(length + 3);
    const start = this.length;
    for (let at = 0; at < words.length; at++) view.setInt32(start + 4 * at, words[at] as number, true);
    this.length = start + length;
  }

  /** A comma, unless an object or an array has just begun. */
  separate(): void {
    const last = this.view.getUint8(this.length - 1);
    if (last !== BRACE && last !== BRACKET) this.byte(COMMA);
  }
}

/** A record's shown fields, still as its source sent them. */
export interface Verbatim {
  /** Writes them as the members of an object. */
  writeTo(out: JsonBytes): void;
}

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Short text that is written often, such as `"posts":`. It is kept as 4-byte words, which copy faster than a Buffer. */
export interface Snippet {
  readonly words: Int32Array;
  readonly length: number;
}

export function snippet(json: string): Snippet {
  const padded = Buffer.from(`${json}   `);
  const words = Int32Array.from({ length: padded.length >> 2 }, (_, at) => padded.readInt32LE(4 * at));
  return { words, length: padded.length - 3 };
}

export const NULL = snippet('null');

export function labelOf(name: string): Snippet {
  return snippet(`${JSON.stringify(name)}:`);
}

// One buffer serves all answers of the usual size. Writing is synchronous, and the result is copied out at once.
let spare: JsonBytes | undefined;

export function writeJson(write: (out: JsonBytes) => void): Buffer {
  const out = spare ?? new JsonBytes(USUAL_BYTES);
  spare = undefined;
  out.length = 0;
  write(out);
  const written = out.bytes.subarray(0, out.length);
  if (out.bytes.length > USUAL_BYTES) return written;
  spare = out;
  const copy = Buffer.allocUnsafe(written.length);
  copy.set(written);
  return copy;
}
