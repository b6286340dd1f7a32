import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { AttacheError } from '../model/errors.js';
import { LONGEST_URL, PROBLEM_TYPE, problemJson, urlTooLong } from './problem.js';

/** Node counts the URL and the headers together. */
export const LARGEST_HEAD = 2 * LONGEST_URL;

const LINGER_MS = 2000;

type ParserError = Error & { code?: string; rawPacket?: unknown };

/** Node shows only the last packet, so the headers are blamed only when that holds a URL within the limit. */
function hasShortUrl({ rawPacket }: ParserError): boolean {
  const url = Buffer.isBuffer(rawPacket) ? /^[A-Z]+ (\S+) HTTP\//.exec(rawPacket.toString('latin1'))?.[1] : undefined;
  return url !== undefined && url.length <= LONGEST_URL;
}

function diagnose(error: ParserError): [status: number, problem: AttacheError] {
  const invalid = (detail: string): AttacheError => new AttacheError('invalid_request', detail);
  if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') return [408, invalid('The request took too long to arrive.')];
  if (error.code !== 'HPE_HEADER_OVERFLOW') {
    return [400, invalid('The request is not valid HTTP. Check that its URL is percent-encoded.')];
  }
  if (hasShortUrl(error)) return [431, invalid(`The URL and the headers are longer than ${LARGEST_HEAD} bytes.`)];
  return [414, urlTooLong()];
}

/** Answers a request that Node refused before any route could see it. */
export function answerClientError(error: ParserError, socket: Socket): void {
  if (!socket.writable) return;
  const [status, problem] = diagnose(error);
  const body = problemJson(problem, status);
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `content-type: ${PROBLEM_TYPE}`,
    `content-length: ${Buffer.byteLength(body)}`,
    'connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  // Closing at once would reset a client that is still sending, and it would never read the answer.
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
