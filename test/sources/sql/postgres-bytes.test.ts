import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { JsonBytes, viewOf } from '../../../src/model/json-bytes.js';
import { copierFor } from '../../../src/sources/sql/postgres/copy-values.js';
import { createFramer } from '../../../src/sources/sql/postgres/frames.js';
import { postgresDecoder } from '../../../src/sources/sql/postgres/values.js';

const SEEDED = { seed: 20_24, numRuns: 3000 };

function message(type: string, body: string) {
  const bytes = Buffer.from(`${type}....${body}`);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

/** What the framer makes of a stream that arrives cut at these places, with a row's values in brackets. */
function framed(stream: Buffer, cuts: number[], takesRows = true) {
  let seen = '';
  const frame = createFramer({
    takesRows: () => takesRows,
    row: ({ bytes }, start, end) => (seen += `[${bytes.toString('latin1', start, end)}]`),
    others: (bytes) => (seen += bytes.toString('latin1')),
  });
  const edges = [0, ...cuts.toSorted((a, b) => a - b), stream.length];
  for (let at = 1; at < edges.length; at++) frame(Buffer.from(stream.subarray(edges[at - 1], edges[at])));
  return seen;
}

describe("the framer of PostgreSQL's messages", () => {
  const long = 'D'.repeat(40);
  const [bound, notice, done] = [message('2', ''), message('N', 'a notice'), message('C', 'SELECT 3')];
  const rows = ['one', long, ''].map((values) => message('D', `..${values}`));
  const stream = Buffer.concat([bound, rows[0], notice, rows[1], rows[2], done]);
  const expected = `${bound.toString('latin1')}[one]${notice.toString('latin1')}[${long}][]${done.toString('latin1')}`;
  const places = [...stream.keys()];

  it('gives the same messages in the same order, wherever the stream is cut', () => {
    for (const first of places) {
      for (const second of places.slice(first)) expect(framed(stream, [first, second])).toBe(expected);
    }
    expect(framed(stream, places)).toBe(expected);
  });

  it('passes rows on with the rest while nobody takes them', () => {
    for (const cut of places) expect(framed(stream, [cut], false)).toBe(stream.toString('latin1'));
  });
});

const digits = (minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength });

const numbers = fc.oneof(
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n }).map(String),
  fc.integer().map(String),
  fc.double().map(String),
  fc.constantFrom('0', '-0', '-', '007', '0.5', '-0.5', '1e-05', '1e+15', '1.', '.5', '1.2.3', '1-1'),
);

const times = fc
  .tuple(
    fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }),
    digits(0, 6).map((fraction) => `.${fraction}`.replace(/\.?0*$/, '')),
    fc.constantFrom('', '+00', '+00', '-04', '+05:30', '+00:53:28', '-00:01:15'),
    fc.constantFrom('', '', '', ' BC'),
    fc.constantFrom('', '', '', '1'),
  )
  .map(([date, fraction, zone, era, myriad]) => {
    return `${myriad}${date.toISOString().slice(0, 19).replace('T', ' ')}${fraction}${zone}${era}`;
  });

const texts = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.string({ unit: fc.constantFrom(...'ab"\\\n\u0001\u001f !#[]\u007fé€😀') }),
  fc.constantFrom('t', 'f', 'infinity', '2024-05-11', 'not a time at:it:is', '2024-05-11 09:30:00.x1'),
);

/** Undefined if the copier declines. The bytes around the value, and before it in the answer, must not matter. */
function copied(column, printed: string) {
  const row = Buffer.from(`1+00${printed}+00"`);
  const out = new JsonBytes(1);
  out.text('[');
  const done = copierFor(column)(viewOf(row), 4, row.length - 4, out);
  const written = out.bytes.toString('utf8', 0, out.length);
  if (!done) expect(written).toBe('[');
  return done ? JSON.parse(`${written}]`)[0] : undefined;
}

describe('a value copied from the bytes that PostgreSQL printed', () => {
  it.each([
    [{ type: 'integer' }, '-42'],
    [{ type: 'float' }, '52.52'],
    [{ type: 'boolean' }, 'f'],
    [{ type: 'text' }, 'Zoë 😀'],
    [{ type: 'decimal' }, '1.50'],
    [{ type: 'timestamp' }, '2024-05-11 09:30:00.06+00'],
    [{ type: 'timestamp', zone: 'UTC' }, '2024-05-11 09:30:00.0611'],
  ])('equals the decoded one as %j, even after the column has changed its type', (column, usual) => {
    const decode = postgresDecoder(column);
    expect(copied(column, usual)).toBe(decode(usual));
    const isTheSame = (printed: string) => {
      const value = copied(column, printed);
      if (value !== undefined) expect(value).toBe(decode(printed));
    };
    fc.assert(fc.property(fc.oneof(numbers, times, texts), isTheSame), SEEDED);
  });
});
