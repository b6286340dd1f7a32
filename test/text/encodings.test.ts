import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { decodeText } from '../../src/text/read-text.js';

const TEXT = 'id,name\n1,Café “Zoë”\n2,€5 à côté\n';

it.each([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16le', false],
  ['utf-16be', true],
  ['utf-16be', false],
  ['utf-32le', true],
  ['windows-1252', false],
])('reads %s (with a mark: %s)', async (encoding, addBOM) => {
  expect(await decodeText(iconv.encode(TEXT, encoding, { addBOM }), 'a.csv')).toBe(TEXT);
});

it('does not take a stray NUL for UTF-16', async () => {
  expect(await decodeText(Buffer.from('a\n1\0\n'), 'a.csv')).toBe('a\n1\0\n');
});

it.each([
  ['windows-1251', 'Книжная лавка'],
  ['gbk', '北京书店'],
  ['shift_jis', 'カフェテリア'],
  ['euc-kr', '서울 서점'],
])('refuses %s rather than garble it', async (encoding, name) => {
  await expect(decodeText(iconv.encode(`id,name\n1,${name}\n`, encoding), 'a.csv')).rejects.toThrow(
    /a\.csv, line 2: .*Save the file as UTF-8/,
  );
});

it('names the line of a Windows-1252 byte among UTF-8', async () => {
  const bytes = Buffer.concat([Buffer.from(TEXT), Buffer.from('3,Caf\xe9\n', 'latin1')]);
  await expect(decodeText(bytes, 'a.csv')).rejects.toThrow(
    'a.csv, line 4: a character is cut short, or is not in UTF-8',
  );
});

it('refuses UTF-16 that is cut within a character, and a workbook', async () => {
  await expect(decodeText(Buffer.from(TEXT, 'utf16le').subarray(0, 21), 'a.csv')).rejects.toThrow(
    'middle of a character',
  );
  await expect(decodeText(Buffer.from('PK\x03\x04rest'), 'a.csv')).rejects.toThrow('workbook');
});
