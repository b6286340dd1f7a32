import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 40;
const LONGEST_QUOTED = 80;

/** Someone's text, short and on one line, for use inside a message. */
export function quoted(value: unknown): string {
  const text = typeof value === 'bigint' ? String(value) : (JSON.stringify(value) ?? String(value));
  return text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}…` : text;
}

function nearest(name: string, choices: readonly string[]): string | undefined {
  const typed = name.slice(0, LONGEST_QUOTED).toLowerCase();
  const [best] = choices
    .map((choice) => ({ choice, edits: distance(typed, choice.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= Math.max(2, typed.length / 2) ? best.choice : undefined;
}

/** Says that `name` is no known `what`, with the nearest valid name and the choices. */
export function unknownName(what: string, name: string, known: Iterable<string>): string {
  const choices = [...known];
  if (choices.length === 0) return `unknown ${what} ${quoted(name)}; there are none.`;
  const near = nearest(name, choices);
  const listed = choices.slice(0, MOST_LISTED).join(', ') + (choices.length > MOST_LISTED ? ', …' : '');
  return `unknown ${what} ${quoted(name)}.${near ? ` Did you mean ${quoted(near)}?` : ''} Choices: ${listed}.`;
}
