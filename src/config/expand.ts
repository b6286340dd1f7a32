import { isObject } from '../model/field.js';
import type { Mistake } from './mistake.js';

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
  const path: PropertyKey[] = [];
  const report = (problem: string): void => void mistakes.push({ path: [...path], problem });

  function expandAt(value: unknown, key: PropertyKey): unknown {
    path.push(key);
    const expanded = expand(value);
    path.pop();
    return expanded;
  }

  function expand(value: unknown): unknown {
    if (typeof value === 'string') return value.includes('${') ? expandText(value, environment, report) : value;
    if (Array.isArray(value)) return value.map(expandAt);
    if (!isObject(value)) return value;
    let result = value;
    for (const key of Object.keys(value)) {
      const expanded = expandAt(value[key], key);
      if (expanded !== value[key]) result = { ...result, [key]: expanded };
    }
    return result;
  }

  return { value: expand(config), mistakes };
}
