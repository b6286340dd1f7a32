import type { KeyPath, Mistake } from './mistake.js';

/** Records and the user's code are not settings: any key is fine in them. */
function isOpaque(path: KeyPath): boolean {
  if (path[0] !== 'resources') return false;
  return (
    (path.length === 3 && (path[2] === 'data' || path[2] === 'source')) ||
    (path.length === 5 && path[2] === 'relations' && path[4] === 'link')
  );
}

/** What a schema would pass over in silence, or never finish reading. */
export function* structureMistakes(
  value: unknown,
  path: KeyPath = [],
  holders: readonly unknown[] = [],
): Generator<Mistake> {
  if (typeof value !== 'object' || value === null || isOpaque(path)) return;
  if (holders.includes(value)) {
    yield { path, problem: 'contains itself.' };
    return;
  }
  for (const [key, inner] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (key === '__proto__') yield { path: [...path, key], problem: 'this cannot be a key. Choose another name.' };
    else yield* structureMistakes(inner, [...path, key], [...holders, value]);
  }
}
