import { expect, it } from 'vitest';
import { readBoundedText } from '../../src/remote/read-bounded-text.js';

it('reads a body of exactly the bound, counting bytes', async () => {
  expect(await readBoundedText(new Response('ééé'), 6)).toBe('ééé');
  await expect(readBoundedText(new Response('ééé'), 5)).rejects.toThrow('limits.upstreamBytes');
});

it('drops a byte-order mark, joins a split character, and reads no body as no text', async () => {
  const body = ReadableStream.from([Uint8Array.of(0xef, 0xbb, 0xbf, 0xc3), Uint8Array.of(0xa9)]);
  expect(await readBoundedText(new Response(body), 100)).toBe('é');
  expect(await readBoundedText(new Response(null), 100)).toBe('');
});

it('stops reading an endless body', async () => {
  let cancelled = false;
  const body = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(100)),
    cancel() {
      cancelled = true;
    },
  });
  await expect(readBoundedText(new Response(body), 1000)).rejects.toMatchObject({ details: { kind: 'invalid_reply' } });
  expect(cancelled).toBe(true);
});
