import type { HttpSettings } from '../../config/settings.js';
import type { Row } from '../../model/field.js';
import type { OriginJob } from '../../remote/origin.js';
import { invalidReply } from './failures.js';
import { type CallOptions, getJson } from './get-json.js';
import { keyText, readPage } from './page.js';

// Each reply is bounded, but a list that never ends would still fill the memory.
const MAX_PAGES = 1000;
const MAX_LIST_BYTES = 64 * 1024 * 1024;

export interface ListOptions extends CallOptions, Pick<HttpSettings, 'records' | 'next'> {
  /** A field that every record must have. */
  readonly matchedBy?: string;
}

/** All the records at a URL and on the pages after it, at one call a page. It fails rather than give only some. */
export async function readList(firstUrl: string, options: ListOptions, job: OriginJob): Promise<Row[]> {
  const { matchedBy } = options;
  const maxLength = Math.max(MAX_LIST_BYTES, options.maxBytes);
  const visited = new Set<string>();
  const pages: (readonly Row[])[] = [];
  let length = 0;

  // The checks belong to the attempt, so that the guard logs and counts a reply that fails one.
  async function attempt(url: string, signal: AbortSignal): Promise<string | undefined> {
    const reply = await getJson(url, { ...options, spendBytes: job.spendBytes }, signal);
    // An attempt that timed out must not add its page, since the retry will add it too.
    signal.throwIfAborted();
    if (!reply && pages.length === 0) return undefined;
    if (!reply) throw invalidReply('The API linked to a next page that it does not have.');
    const { rows, next } = readPage(reply, options);
    if (matchedBy) for (const row of rows) keyText(row, matchedBy);
    visited.add(new URL(url).href).add(new URL(reply.url).href);
    if (next && visited.has(next)) throw invalidReply("The API's pages lead in a circle. Check http.next.");
    length += reply.textLength;
    if (next && (length > maxLength || pages.length + 1 === MAX_PAGES)) {
      throw invalidReply(`The list goes on past ${MAX_PAGES} pages or ${maxLength} bytes. Narrow it in http.url.`);
    }
    pages.push(rows);
    return next;
  }

  for (let next: string | undefined = firstUrl; next; ) {
    const url: string = next;
    next = await job.call((signal) => attempt(url, signal));
  }
  return pages.flat();
}
