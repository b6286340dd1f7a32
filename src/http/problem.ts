import { STATUS_CODES } from 'node:http';
import { AttacheError, toAttacheError } from '../model/errors.js';

export const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
export const LONGEST_URL = 16_384;
export const LARGEST_BODY = 1024 * 1024;

/** The RFC 9457 body for a failure. Without a `type`, its title is that of the status. */
export function problemJson(error: AttacheError, status: number = error.status): string {
  const { code, message: detail, retryable } = error;
  return JSON.stringify({ title: STATUS_CODES[status], status, code, detail, retryable });
}

export function invalidRequest(detail: string): AttacheError {
  return new AttacheError('invalid_request', detail);
}

export function urlTooLong(): AttacheError {
  const advice = 'For many ids, use POST /{resource}/lookup.';
  return new AttacheError('url_too_long', `The URL is longer than ${LONGEST_URL} bytes. ${advice}`);
}

/** Puts one of Fastify's failures in our terms. Its messages are not passed on, since some quote the whole URL. */
export function fromFastify(error: Error & { code?: string; statusCode?: number }): AttacheError {
  const { code, statusCode = 500 } = error;
  if (statusCode === 413) return new AttacheError('body_too_large', `The body is larger than ${LARGEST_BODY} bytes.`);
  if (statusCode === 414) return urlTooLong();
  if (code === 'FST_ERR_BAD_URL')
    return invalidRequest('The path is not percent-encoded UTF-8. Write a literal % as %25.');
  if (statusCode === 415) return invalidRequest('Content-Type is malformed. Use application/json.');
  if (statusCode < 500) return invalidRequest(`The request is refused: ${STATUS_CODES[statusCode]}.`);
  return toAttacheError(error);
}
