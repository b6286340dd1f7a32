import { isObject } from '../model/field.js';
import type { StoredEntry } from './entry.js';

export interface Fetched {
  readonly stored: StoredEntry;
  readonly json: string;
}

/** A line about the entry, then its rows. */
export function encode({ position, loadedAt, partial }: StoredEntry, json: string): string {
  return `${position.epoch} ${position.sequence} ${loadedAt} ${partial ? 'partial' : 'whole'}\n${json}`;
}

export function decode(value: string): Fetched | undefined {
  const header = /^(\S+) (\d+) (\d+) (partial|whole)\n/.exec(value);
  if (!header) return undefined;
  const [line, epoch = '', sequence, loadedAt, extent] = header;
  const json = value.slice(line.length);
  try {
    const rows: unknown = JSON.parse(json);
    if (!Array.isArray(rows) || !rows.every(isObject)) return undefined;
    const position = { epoch, sequence: Number(sequence) };
    return { stored: { rows, partial: extent === 'partial', loadedAt: Number(loadedAt), position }, json };
  } catch {
    return undefined;
  }
}
