import { AttacheError, configError } from '../model/errors.js';

export type KeyPath = readonly PropertyKey[];

export interface Mistake {
  readonly path: KeyPath;
  readonly problem: string;
}

export function keyOf(path: KeyPath): string {
  const key = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('');
  return key.slice(1) || 'configuration';
}

export function mistakesError(mistakes: readonly Mistake[]): AttacheError {
  const errors = mistakes.map(({ path, problem }) => configError(keyOf(path), problem));
  if (errors.length === 1) return errors[0] as AttacheError;
  const lines = errors.map((error) => `\n  ${error.message}`).join('');
  return new AttacheError('invalid_configuration', `The configuration has ${errors.length} mistakes:${lines}`);
}
