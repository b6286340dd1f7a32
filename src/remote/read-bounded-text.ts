import { CallFailure } from './call-failure.js';

/** The body as UTF-8 text. Bytes are counted after decompression, and reading stops at the first one too many. */
export async function readBoundedText(
  response: Response,
  maxBytes: number,
  spend?: (bytes: number) => void,
): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  // Leaving the loop cancels the stream, which closes the connection.
  for await (const chunk of response.body ?? []) {
    bytes += chunk.byteLength;
    if (bytes > maxBytes) {
      const message = `The reply is larger than ${maxBytes} bytes. Ask for less at a time, or raise limits.upstreamBytes.`;
      throw new CallFailure(message, { kind: 'invalid_reply' });
    }
    spend?.(chunk.byteLength);
    chunks.push(chunk);
  }
  // Unlike Buffer's toString, the decoder drops a byte-order mark.
  return new TextDecoder().decode(Buffer.concat(chunks, bytes));
}
