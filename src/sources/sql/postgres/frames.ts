import type { Readable } from 'node:stream';
import { viewOf } from '../../../model/json-bytes.js';

/** Some whole messages, and perhaps the start of another. Its bytes never change. */
export interface Chunk {
  readonly bytes: Buffer;
  readonly view: DataView;
}

/** One DataRow message: its values lie between `start` and `end`, each behind four bytes of length. */
export type DataRowSink = (chunk: Chunk, start: number, end: number) => void;

export interface FrameSinks {
  /** While this is false, rows go to `others` too. */
  takesRows(): boolean;
  readonly row: DataRowSink;
  /** A run of whole messages. */
  others(bytes: Buffer): void;
}

const DATA_ROW = 0x44;
/** A message's type and length. */
const HEADER = 5;
const COUNT_OF_VALUES = 2;

/**
 * Puts a framer between the socket and `pg`'s parser, which would make a string of every value. `pg` does not promise
 * that its parser is the socket's one `data` listener; if it is not, this changes nothing and returns false.
 */
export function interceptRows(socket: Readable, takesRows: () => boolean, row: DataRowSink): boolean {
  const [parse, ...others] = socket.listeners('data');
  if (!parse || others.length > 0 || socket.listenerCount('readable') > 0) return false;
  socket.removeAllListeners('data').on('data', createFramer({ takesRows, row, others: parse.bind(socket) }));
  return true;
}

/** Splits what the server sends into messages, in order, and separates the rows from the rest. */
export function createFramer({ takesRows, row, others }: FrameSinks): (chunk: Buffer) => void {
  // The pieces of a message that has not all arrived.
  let pieces: Buffer[] = [];
  let held = 0;
  let needed = 0;

  function hold(piece: Buffer): void {
    pieces.push(piece);
    held += piece.length;
  }

  function split(bytes: Buffer): void {
    const chunk = { bytes, view: viewOf(bytes) };
    let passed = 0;
    let at = 0;
    needed = HEADER;
    while (at + HEADER <= bytes.length) {
      const end = at + Math.max(HEADER, 1 + chunk.view.getInt32(at + 1));
      if (end > bytes.length) {
        needed = end - at;
        break;
      }
      if (bytes[at] === DATA_ROW) {
        if (passed < at) others(bytes.subarray(passed, at));
        if (takesRows()) row(chunk, at + HEADER + COUNT_OF_VALUES, end);
        else others(bytes.subarray(at, end));
        passed = end;
      }
      at = end;
    }
    if (at < bytes.length) hold(bytes.subarray(at));
    if (passed < at) others(bytes.subarray(passed, at));
  }

  return (received) => {
    let rest = received;
    // Only a message that spans chunks is copied, and only once it is whole.
    while (held > 0 && rest.length > 0) {
      const missing = needed - held;
      hold(rest.subarray(0, missing));
      rest = rest.subarray(missing);
      if (held < needed) return;
      const whole = Buffer.concat(pieces);
      pieces = [];
      held = 0;
      split(whole);
    }
    if (rest.length > 0) split(rest);
  };
}
