import { createHash } from 'node:crypto';
import type { SortKey } from '../model/condition.js';
import { AttacheError } from '../model/errors.js';
import type { Scalar } from '../model/field.js';
import { convertStored } from './convert.js';
import { typeOf } from './operands.js';
import { orderName } from './order.js';

/** The sort values of the last record given, or how many were given. */
export type PageStart = readonly (Scalar | null)[] | number;

export interface Cursors {
  write(place: PageStart): string;
  read(cursor: unknown): PageStart;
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

  function check(place: unknown): PageStart | undefined {
    if (typeof place === 'number') return Number.isSafeInteger(place) && place >= 0 ? place : undefined;
    if (!order || !Array.isArray(place) || place.length !== order.length) return undefined;
    const values = order.map((key, index) =>
      place[index] === null ? null : convertStored(place[index], typeOf(key.operand)),
    );
    return values.includes(undefined) ? undefined : (values as PageStart);
  }

  return {
    write: (place) => Buffer.from(JSON.stringify([mark, place])).toString('base64url'),
    read(cursor) {
      const parsed = typeof cursor === 'string' ? parse(cursor) : undefined;
      const place = Array.isArray(parsed) && parsed[0] === mark ? check(parsed[1]) : undefined;
      if (place !== undefined) return place;
      const mend = 'Pass `meta.next` as it came, with the same `sort`, or leave it out to start again.';
      throw new AttacheError('invalid_request', `after: this is no cursor of this listing. ${mend}`);
    },
  };
}
