import type { FieldType } from '../../../model/record.js';
import { toInstant } from '../../../query/time.js';
import { asIs, type Decoder } from '../connections/rows.js';
import { floatOrText, jsonOrText, printedInteger, quickInstant, typeChanged } from '../connections/values.js';
import type { Column } from '../driver.js';

const COMMA_ARRAY_TOKEN = /[{}]|"[^"\\]*(?:\\[\s\S][^"\\]*)*"|[^{},]+/g;
const SEMICOLON_ARRAY_TOKEN = /[{}]|[^{};]+/g;

/**
 * The first and last moments of the calendar are common stand-ins for "never" and "always", and the session's zone can
 * push them into 1 BC or the year 10000. The year 2000 has the same days as both.
 */
function instantAtCalendarEdge(text: string): string | undefined {
  const isEarly = text.startsWith('0001-12-31') && text.endsWith(' BC');
  if (!isEarly && !text.startsWith('10000-01-01')) return undefined;
  const instant = toInstant(`2000${isEarly ? text.slice(4, -3) : text.slice(5)}`);
  return instant?.startsWith(isEarly ? '2001' : '1999') ? `${isEarly ? '0001' : '9999'}${instant.slice(4)}` : undefined;
}

function parseArray(text: string, tokens: RegExp, decode: Decoder<string>): unknown {
  const root: unknown[] = [];
  const open = [root];
  // Bounds other than the usual come first: `[0:1]={a,b}`.
  for (const token of text.slice(text.indexOf('{')).match(tokens) ?? []) {
    const current = open.at(-1) ?? root;
    if (token === '{') {
      const inner: unknown[] = [];
      current.push(inner);
      open.push(inner);
    } else if (token === '}') open.pop();
    else if (token === 'NULL') current.push(null);
    else current.push(decode(token.startsWith('"') ? token.slice(1, -1).replace(/\\([\s\S])/g, '$1') : token));
  }
  return root[0];
}

function scalarDecoder(type: FieldType, zone: string | undefined): Decoder<string> {
  switch (type) {
    case 'integer':
      return printedInteger;
    case 'float':
      return floatOrText;
    case 'boolean':
      return (text) => text === 't' || (text !== 'f' && typeChanged('boolean'));
    case 'timestamp':
      return (text) => quickInstant(text, zone) ?? instantAtCalendarEdge(text) ?? text;
    case 'binary':
      return (text) => Buffer.from(text.slice(2), 'hex').toString('base64');
    case 'json':
      return jsonOrText;
    default:
      return asIs;
  }
}

/** Reads PostgreSQL's text for a value, as printed under the settings that every session is given. */
export function postgresDecoder(column: Column): Decoder<string> {
  if (column.type !== 'array') return scalarDecoder(column.type, column.zone);
  const decode = scalarDecoder(column.items ?? 'text', column.zone);
  const tokens = column.sqlType === 'box[]' ? SEMICOLON_ARRAY_TOKEN : COMMA_ARRAY_TOKEN;
  return (text) => parseArray(text, tokens, decode);
}
