import { describe, expect, it } from 'vitest';
import { fieldWriter } from '../../../src/engine/output/field-writer.js';
import { writeJson } from '../../../src/model/json-bytes.js';
import { catalogOf } from '../../support/memory.js';

describe.each([true, false])('where uniformRows is %s', (uniformRows) => {
  /** `like` gives the fields their types. */
  async function written(row, settings = {}, like = row) {
    const catalog = await catalogOf(
      { rows: { data: [like], ...settings } },
      { capabilities: { rows: { uniformRows } } },
    );
    const rows = catalog.resources.get('rows');
    return `{${writeJson((out) => fieldWriter(rows, rows.visibility)(row, out))}}`;
  }

  it.each([
    { whole: -1, fraction: 1e-7, large: 1e21, flag: false, nothing: null },
    { empty: '', quote: 'a"b', slash: 'a\\b', line: 'a\nb', control: '\u0001' },
    { accent: 'é', emoji: '😀', half: '\ud83d' },
    { object: { a: [1, { b: null }] }, list: [] },
    { 'a"b': 1, "'\\\n": 'x', é: null },
  ])('writes %j as JSON does', async (row) => {
    expect(await written(row)).toBe(JSON.stringify(row));
  });

  it('writes a value that is not of its declared type as it is', async () => {
    const row = { whole: '9007199254740993', fraction: 'NaN', text: 5 };
    expect(await written(row, {}, { whole: 1, fraction: 0.5, text: 'a' })).toBe(JSON.stringify(row));
  });

  it.each([
    [{}, '{"id":1,"meta":{"a":1,"b":2}}'],
    [{ hidden: ['id', 'meta.a'] }, '{"meta":{"b":2}}'],
    [{ fields: ['password', 'meta.a'] }, '{"password":"p","meta":{"a":1}}'],
    [{ hidden: ['id', 'meta'] }, '{}'],
  ])('with %j, writes %s', async (settings, text) => {
    expect(await written({ id: 1, password: 'p', meta: { a: 1, b: 2, api_key: 'k' } }, settings)).toBe(text);
  });

  it('writes null for text in place of an object of which only a part is shown', async () => {
    expect(await written({ meta: 'private' }, { fields: ['meta.a'] }, { meta: { a: 1 } })).toBe('{"meta":null}');
  });
});
