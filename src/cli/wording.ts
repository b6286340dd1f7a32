import { AttacheError } from '../model/errors.js';

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** At a terminal the database's own words can be shown, which a caller over HTTP is spared. */
export function reasonOf(error: unknown): string {
  const told = error instanceof AttacheError && error.code === 'internal' ? (error.cause ?? error) : error;
  return (told instanceof Error ? told.message : String(told)).replace(/\.$/, '');
}
