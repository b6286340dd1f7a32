import { createHash } from 'node:crypto';
import type { SortKey } from '../model/condition.js';
import { AttacheError } from '../model/errors.js';
import type { Scalar } from '../model/record.js';
import { convertStored } from './convert.js';
import { typeOf } from './operands.js';
import { orderName } from './order.js';

/** The sort values of the last record given, or how many were given. */
export type PageStart = readonly (Scalar | null)[] | number;

export interface Cursors {
  write(start: PageStart): string;
  read(cursor: unknown): PageStart;
}

export function hasCursor(after: unknown): boolean {
  return after !== undefined && after !== null && after !== '';
}

function parse(cursor: unknown): unknown {
  try {
    return JSON.parse(Buffer.from(cursor as string, 'base64url').toString());
  } catch {
    return undefined;
  }
}

/** Cursors of one listing, by the values of `order`, or by position if there is none. */
export function cursorsFor(listing: string, order: readonly SortKey[] | undefined): Cursors {
  const mark = createHash('sha256')
    .update(`${listing} ${order ? orderName(order) : ''}`)
    .digest('base64url')
    .slice(0, 8);

  function check(start: unknown): PageStart | undefined {
    if (typeof start === 'number') return Number.isSafeInteger(start) && start >= 0 ? start : undefined;
    if (!order || !Array.isArray(start) || start.length !== order.length) return undefined;
    const values = order.map((key, index) =>
      start[index] === null ? null : convertStored(start[index], typeOf(key.operand)),
    );
    return values.includes(undefined) ? undefined : (values as PageStart);
  }

  return {
    write: (start) => Buffer.from(JSON.stringify([mark, start])).toString('base64url'),
    read(cursor) {
      const parsed = typeof cursor === 'string' ? parse(cursor) : undefined;
      const start = Array.isArray(parsed) && parsed[0] === mark ? check(parsed[1]) : undefined;
      if (start !== undefined) return start;
      const mend = 'Pass `meta.next` as it came, with the same `sort`, or leave it out to start again.';
      throw new AttacheError('invalid_request', `after: this is no cursor of this listing. ${mend}`);
    },
  };
}
