import type { HttpSettings } from '../../config/settings.js';
import { isObject, isScalar, type Row } from '../../model/record.js';
import type { OriginJob } from '../../remote/origin.js';
import { type CallOptions, getJson, invalidReply, type JsonReply, resolveOnOrigin } from './get-json.js';
import { nextLink } from './headers.js';

// Each reply is bounded, but a list that never ends would still fill the memory.
const MAX_PAGES = 1000;
const MAX_LIST_BYTES = 64 * 1024 * 1024;

export interface ListOptions extends CallOptions, Pick<HttpSettings, 'records' | 'next'> {
  /** A field that every record must have. */
  readonly matchedBy?: string;
}

interface ApiPage {
  readonly rows: readonly Row[];
  /** The URL of the page after it. */
  readonly next?: string;
}

/** Finds the records and the next page in a reply. */
function readPage(reply: JsonReply, paths: Pick<HttpSettings, 'records' | 'next'>): ApiPage {
  const found = paths.records ? valueAt(reply.body, paths.records) : reply.body;
  if (found === undefined) throw invalidReply(`The reply has no "${paths.records}". Check http.records.`);
  const rows = (Array.isArray(found) ? found : [found]).filter((row) => row !== null);
  if (!rows.every(isObject)) {
    const place = paths.records ? `"${paths.records}" in the reply` : 'the reply';
    throw invalidReply(`Expected ${place} to be an object or an array of objects. Check http.records.`);
  }
  // On a single record, a Link to the next leads to another key's record.
  const next = nextInBody(reply.body, paths.next) ?? (Array.isArray(found) ? nextLink(reply.headers) : undefined);
  return { rows, next: next ? resolveOnOrigin(next, reply.url, 'link to the next page') : undefined };
}

/** The text by which a record of a bulk reply is matched to its key; null if it belongs to none. */
export function keyText(row: Row, field: string): string | null {
  const value = valueAt(row, field);
  if (value === null) return null;
  if (isScalar(value)) return String(value);
  throw invalidReply(
    `With http.batch, records are matched by "${field}", but one has no text or number there. ` +
      "Check the placeholder's name and http.records.",
  );
}

function nextInBody(body: unknown, path: string | undefined): string | undefined {
  const next = path && valueAt(body, path);
  if (!next) return undefined;
  // A bare cursor would pass for a relative URL.
  if (typeof next === 'string' && /[/?]/.test(next)) return next;
  throw invalidReply(`Expected "${path}" in the reply to be the next page's URL, or null. Check http.next.`);
}

/** The value at a dotted path; a field named `a.b` wins over `b` in `a`. Null below a null; undefined if missing. */
function valueAt(value: unknown, path: string): unknown {
  if (value === null) return null;
  if (typeof value !== 'object') return undefined;
  if (Object.hasOwn(value, path)) return (value as Row)[path];
  for (let dot = path.indexOf('.'); dot !== -1; dot = path.indexOf('.', dot + 1)) {
    const field = path.slice(0, dot);
    if (Object.hasOwn(value, field)) return valueAt((value as Row)[field], path.slice(dot + 1));
  }
  return undefined;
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
