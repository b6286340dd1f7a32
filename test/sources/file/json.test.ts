import { expect, it } from 'vitest';
import { readRecords } from '../../../src/sources/file/read-records.js';
import { read, rowsOf } from './read.js';
import { scratch } from './scratch.js';

const ARRAY = '[{"id":1000000000000000003},\n{"id":2,"tags":[1]}]';
const LINES = '{"id":1000000000000000003}\r\n \r\n{"id":2,"tags":[1]}';

it.each([
  ['a.json', ARRAY],
  ['a.JSON', Buffer.from(`\ufeff${ARRAY}`, 'utf16le')],
  ['a.jsonl', LINES],
  ['a.ndjson', LINES],
  ['lines.json', LINES],
  ['array.jsonl', ARRAY],
  ['a.txt', ARRAY],
])('reads %s, with exact integers', async (name, content) => {
  expect(await read(content, {}, name)).toEqual({
    rows: [{ id: '1000000000000000003' }, { id: 2, tags: [1] }],
    columns: ['id', 'tags'],
  });
});

it('applies types', async () => {
  expect(await rowsOf('[{"a":{"b":"1"}}]', { types: { 'a.b': 'number' } }, 'a.json')).toEqual([{ a: { b: 1 } }]);
});

it.each([
  ['a.json', '[\n{"id":1},\n]', ', line 3: not valid JSON: remove the comma after the last item.'],
  ['a.json', '// shops\n[]', ', line 1: not valid JSON: comments are not allowed.'],
  ['a.json', '[\n{"id":1},\n{"key": hunter2}\n]', ', line 3: not valid JSON: unexpected "h" in column 9.'],
  ['a.json', '[\n{"id":1},\n{"i', ', line 3: not valid JSON: it ends before the last value is complete.'],
  ['a.json', '{"data":[]}', ', line 1: expected an array of records'],
  ['a.json', '[{},null]', ': item 2 of the array is not an object.'],
  ['a.jsonl', '{"id":1}\n\n{"id":', ', line 3: not valid JSON'],
  ['a.jsonl', '{"id":1}\n7\n', ', line 2: expected one JSON object'],
])('refuses %s with %j', async (name, content, message) => {
  await expect(read(content, {}, name)).rejects.toThrow(name + message);
});

it('takes empty JSON Lines for no records, except on a reload', async () => {
  expect(await rowsOf('', {}, 'a.jsonl')).toEqual([]);
  await expect(read('', { previous: ['id'] }, 'a.jsonl')).rejects.toThrow('the file is empty');
});

it('names a file that is missing or is a folder', async () => {
  const options = { maxBytes: 1e6, types: {}, names: [] };
  await expect(readRecords(`${scratch()}/a.json`, options)).rejects.toThrow('a.json: there is no such file');
  await expect(readRecords(scratch(), options)).rejects.toThrow('not a file');
});
