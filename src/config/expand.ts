import { isObject } from '../model/record.js';
import type { KeyPath, Mistake } from './mistakes.js';

export type Environment = Readonly<Record<string, string | undefined>>;

// A default may hold one more pair of braces: another variable, or the {field} of a URL.
const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-((?:[^{}]|\{[^{}]*\})*))?\})?/g;
const MALFORMED = `expected \${NAME} or \${NAME:-default} after "\${". Write "$\${" for the characters themselves.`;

function expandText(text: string, environment: Environment, report: (problem: string) => void): string {
  return text.replace(REFERENCE, (whole, name?: string, fallback?: string) => {
    if (whole === '$${') return '${';
    const value = name !== undefined && Object.hasOwn(environment, name) ? environment[name] : undefined;
    if (fallback !== undefined) return value || expandText(fallback, environment, report);
    if (value !== undefined) return value;
    report(
      name ? `${name} is not set. Set it in the environment or in .env, or write \${${name}:-default}.` : MALFORMED,
    );
    return whole;
  });
}

/** A copy with the variables in its strings replaced. A variable's value is never expanded in turn. */
export function expandVariables(config: unknown, environment: Environment): { value: unknown; mistakes: Mistake[] } {
  const mistakes: Mistake[] = [];

  function expand(value: unknown, path: KeyPath): unknown {
    if (typeof value === 'string') return expandText(value, environment, (problem) => mistakes.push({ path, problem }));
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index]));
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, expand(inner, [...path, key])]));
  }

  return { value: expand(config, []), mistakes };
}
