import type { YamlValue } from './draft.js';

const WIDTH = 110;
const PLAIN = /^(?:[\p{L}_][\p{L}\p{N}_.]*|\d+km)$/u;
// Our YAML parser reads `yes` or `on` as text, but an editor's may not, so these are quoted.
const KEYWORD = /^(?:true|false|null|yes|no|on|off|y|n)$/i;

/** Names come from the database and may hold anything, which must neither end a comment nor steer a terminal. */
export function printable(text: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/[\p{Cc}\u00a0\u2028\u2029\ufeff\ufffd-\uffff]/gu, escaped);
}

function key(text: string): string {
  return PLAIN.test(text) && !KEYWORD.test(text) ? text : printable(JSON.stringify(text));
}

/** A value on one line. Variables are expanded in values and not in keys, so only values escape them. */
export function flow(value: YamlValue): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return key(value.replaceAll('${', () => '$${'));
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  const entries = Object.entries(value).map(([name, inner]) => `${key(name)}: ${flow(inner)}`);
  return `{ ${entries.join(', ')} }`;
}

function wrapped(pieces: readonly string[]): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    const last = lines.at(-1);
    if (last === undefined || last.length + piece.length >= WIDTH) lines.push(piece);
    else lines[lines.length - 1] = `${last} ${piece}`;
  }
  return lines;
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** A key with its value, on one line if that fits. */
export function entry(name: string, value: YamlValue): string[] {
  const line = `${key(name)}: ${flow(value)}`;
  if (line.length <= WIDTH || typeof value !== 'object') return [line];
  if (!Array.isArray(value))
    return section(
      name,
      Object.entries(value).flatMap(([name, inner]) => entry(name, inner)),
    );
  const items = value.map((item, index) => `${flow(item)}${index === value.length - 1 ? ']' : ','}`);
  const [first = '', ...rest] = wrapped([`${key(name)}: [${items[0]}`, ...items.slice(1)]);
  return [first, ...indented(rest)];
}

export function section(name: string, lines: readonly string[]): string[] {
  return [`${key(name)}:`, ...indented(lines)];
}

/** Prose starts with `##`, so that it is still a comment after an editor has uncommented the lines around it. */
export function note(text: string): string[] {
  return wrapped(printable(text).split(' ')).map((line) => `## ${line}`);
}

/** Settings that work once their `#` is removed. */
export function suggested(lines: readonly string[]): string[] {
  return lines.map((line) => (line.trimStart().startsWith('#') ? line : `# ${line}`));
}
