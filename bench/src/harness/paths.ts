import { fileURLToPath } from 'node:url';

/** A path from the benchmark's own folder. */
export function benchPath(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}
