import { AttacheError, unknownName } from '../model/errors.js';
import { isObject, isScalar } from '../model/record.js';
import { parseExactJson } from '../query/json.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });

function invalid(problem: string): AttacheError {
  return new AttacheError('invalid_request', `${problem} Send { "ids": [1, 2] }, and the other parameters in the URL.`);
}

function parseJson(bytes: Uint8Array | undefined): unknown {
  try {
    return parseExactJson(utf8.decode(bytes));
  } catch {
    throw invalid('The body is not JSON in UTF-8.');
  }
}

const isIdPart = (value: unknown): boolean => value === null || isScalar(value);

/** The ids that a lookup asks for. */
export function parseLookupBody(bytes: Uint8Array | undefined): unknown[] {
  const body = parseJson(bytes);
  if (!isObject(body)) throw invalid('The body is not an object.');
  const stray = Object.keys(body).find((key) => key !== 'ids');
  if (stray !== undefined) throw invalid(`The body has an ${unknownName('key', stray, ['ids'])}`);
  if (!Array.isArray(body.ids)) throw invalid('The body has no list of ids.');
  const odd = body.ids.findIndex((id) => !(Array.isArray(id) ? id.every(isIdPart) : isIdPart(id)));
  if (odd >= 0) throw invalid(`ids[${odd}] is neither a value nor, for a composite id, a list of values.`);
  return body.ids;
}
