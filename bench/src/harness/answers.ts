import { isDeepStrictEqual } from 'node:util';
import type { Bench } from './bench.js';
import type { LoadRequest } from './load.js';
import type { Server } from './servers.js';

export type Row = Readonly<Record<string, unknown>>;

export interface Answer extends LoadRequest {
  readonly data: unknown;
  readonly meta?: { readonly next?: string | null };
  readonly errors?: readonly { readonly code?: string; readonly message: string }[];
}

export async function read({ interrupted }: Bench, { port }: Server, path: string): Promise<Answer> {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, { signal: AbortSignal.any([interrupted]) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${path} gave status ${response.status}: ${text.slice(0, 500)}`);
  return { ...JSON.parse(text), path, leastBytes: Buffer.byteLength(text) };
}

/** An answer with nothing missing from it. */
export async function readWhole(bench: Bench, server: Server, path: string): Promise<Answer> {
  const answer = await read(bench, server, path);
  if (answer.errors) throw new Error(`${path} was answered in part: ${answer.errors[0]?.message}`);
  return answer;
}

/** The records at the end of an include path, so that answers which agree by being empty do not pass. */
export function requireRecords(data: unknown, include: string, expected: number): void {
  const step = (rows: Row[], name: string): Row[] => rows.flatMap((row) => row[name] ?? []) as Row[];
  const { length } = include.split('.').reduce(step, [data].flat(2) as Row[]);
  if (length !== expected) throw new Error(`${include} brought ${length} records, not ${expected}.`);
}

function firstDifference(a: unknown, b: unknown, path: string): string {
  if (a && b && typeof a === 'object' && typeof b === 'object') {
    const [left, right] = [a as Row, b as Row];
    const key = Object.keys({ ...left, ...right }).find((name) => !isDeepStrictEqual(left[name], right[name]));
    if (key !== undefined) return firstDifference(left[key], right[key], `${path}.${key}`);
  }
  return `${path}: ${JSON.stringify(a)?.slice(0, 200)} against ${JSON.stringify(b)?.slice(0, 200)}`;
}

/** Every field, value and list order must agree. Only the order of an object's keys may differ. */
export function requireSame(answers: readonly { readonly name: string; readonly data: unknown }[]): void {
  const [first, ...others] = answers;
  for (const { name, data } of others) {
    if (isDeepStrictEqual(first?.data, data)) continue;
    throw new Error(`${first?.name} and ${name} differ at ${firstDifference(first?.data, data, 'data')}.`);
  }
}
