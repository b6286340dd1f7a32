import { appendFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataOf, serving } from '../safety/stores.js';
import { PATIENTLY, scratchFolder } from './support.js';

const HEADER = 'id,owner_id,name,margin,listed\n';
const shops = (name) => `${HEADER}1,1,${name},40,1\n2,1,Unlisted,50,0\n`;
const json = (name) => JSON.stringify([{ id: 1, owner_id: 1, name, margin: 40, listed: 1 }]);

async function start(name, text) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, text);
  const warnings = [];
  const logger = { info() {}, error() {}, warn: (_, message) => warnings.push(message) };
  const resources = {
    owners: { data: [{ id: 1 }], relations: { shops: { many: 'shops', match: { id: 'owner_id' } } } },
    shops: { file, hidden: ['margin', 'listed', 'owner_id'], scope: { listed: 1 } },
  };
  const app = await serving({ limits: { fileBytes: 1000 }, resources }, { logger });
  const served = async () => [dataOf(await app.get('/shops')), dataOf(await app.get('/owners/1?include=shops')).shops];
  const both = (shop) => [[{ id: 1, name: shop }], [{ id: 1, name: shop }]];
  return {
    file,
    expectNow: async (shop) => expect(await served()).toEqual(both(shop)),
    expectSoon: (shop) => expect.poll(served, PATIENTLY).toEqual(both(shop)),
    expectWarning: (reason) => expect.poll(() => warnings.join('\n'), PATIENTLY).toMatch(reason),
  };
}

test('a file that is replaced is served anew, with its scope and hidden fields, however it was saved', async () => {
  const { file, expectNow, expectSoon } = await start('shops.csv', shops('Corner'));
  await expectNow('Corner');
  const resaved = '\ufeffID;Owner ID;Name; MARGIN ;Listed\r\n1;1;Café;40,5;1\r\n2;1;Unlisted;50;0\r\n';
  writeFileSync(`${file}.new`, Buffer.from(resaved, 'utf16le'));
  renameSync(`${file}.new`, file);
  await expectSoon('Café');
});

test.each([
  ['gains an open quote', `${HEADER}1,1,"Broken,40,1\n`, /shops\.csv.*2.*quote/],
  ["loses its scope's column", 'id,owner_id,name,margin\n1,1,Broken,40\n', /listed/],
  ['renames a hidden column', 'id,owner_id,name,profit,listed\n1,1,Broken,40,1\n', /margin/],
  ['is emptied', '', /shops\.csv/],
  ['outgrows limits.fileBytes', shops('x'.repeat(1000)), /fileBytes/],
  ['is removed', undefined, /shops\.csv/],
])('a file that %s leaves the last good data in service, and the log says why', async (_, text, reason) => {
  const { file, expectNow, expectSoon, expectWarning } = await start('shops.csv', shops('Corner'));
  if (text === undefined) rmSync(file);
  else writeFileSync(file, text);
  await expectWarning(reason);
  await expectNow('Corner');
  writeFileSync(file, shops('Mended'));
  await expectSoon('Mended');
});

test.each([
  ['shops.csv', shops],
  ['shops.json', json],
])('a half-written %s is not served until it is whole', async (name, write) => {
  const { file, expectNow, expectSoon, expectWarning } = await start(name, write('Corner'));
  const [head, tail] = write('Mar|ket').split('|');
  writeFileSync(file, head);
  await expectWarning(name);
  await expectNow('Corner');
  appendFileSync(file, tail);
  await expectSoon('Market');
});

test('a file past limits.fileBytes fails at start-up', async () => {
  await expect(start('shops.csv', shops('x'.repeat(1000)))).rejects.toThrow('limits.fileBytes');
});
