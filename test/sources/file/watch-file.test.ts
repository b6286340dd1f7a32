import { appendFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { silentLogger } from '../../../src/model/logger.js';
import { readRecords } from '../../../src/sources/file/read-records.js';
import { watchFile } from '../../../src/sources/file/watch-file.js';
import { scratch } from './scratch.js';

const csv = (name: string) => `id,name\n1,${name}\n`;
const eventually = (check: () => void) => vi.waitFor(check, { timeout: 30_000 });

async function watch(path = join(scratch({ 'a.csv': csv('first') }), 'a.csv'), afterRead = (_names: string) => {}) {
  const served: string[] = [];
  const warnings: string[] = [];
  const watcher = await watchFile({
    path,
    async load() {
      const { rows } = await readRecords(path, { maxBytes: 1e6, types: {}, names: [] });
      const names = rows.map((row) => row.name).join();
      afterRead(names);
      return names;
    },
    onLoad: (names) => served.push(names),
    logger: { ...silentLogger, warn: (_, message) => warnings.push(message) },
  });
  onTestFinished(watcher.close);
  const serves = (...all: string[]) => eventually(() => expect(served).toEqual(all));
  const warns = (reason: string) => eventually(() => expect(warnings.join()).toContain(reason));
  return { path, served, serves, warns, close: watcher.close };
}

it('rejects if the first load fails', async () => {
  await expect(watch(join(scratch(), 'a.csv'))).rejects.toThrow('no such file');
});

it('follows a write of the same size, a rename, and a swapped link', async () => {
  const folder = scratch({ 'a.csv': csv('first'), 'b.csv': csv('moved'), 'c.csv': csv('linked') });
  const { path, serves } = await watch(join(folder, 'a.csv'));
  writeFileSync(path, csv('again'));
  await serves('first', 'again');
  renameSync(join(folder, 'b.csv'), path);
  await serves('first', 'again', 'moved');
  symlinkSync('c.csv', join(folder, 'link'));
  renameSync(join(folder, 'link'), path);
  await serves('first', 'again', 'moved', 'linked');
});

it('keeps the last good data while the file is empty, bad or gone, and says why', async () => {
  const { path, serves, warns } = await watch();
  writeFileSync(path, '');
  await warns('the file is empty');
  writeFileSync(path, 'id,name\n1\n');
  await warns('line 2');
  rmSync(path);
  await warns('no such file');
  writeFileSync(path, csv('back'));
  await serves('first', 'back');
});

it('waits for the rest of a last line, but takes one that stays unended', async () => {
  const { path, serves, warns } = await watch();
  writeFileSync(path, 'id,name\n1,Lon');
  await warns('may be half written');
  appendFileSync(path, 'don\n');
  await serves('first', 'London');
  appendFileSync(path, '2,Rome');
  await serves('first', 'London', 'London,Rome');
});

it('misses no write during the first load, and drops a reload that a write overtook', async () => {
  const path = join(scratch({ 'a.csv': csv('first') }), 'a.csv');
  const { serves } = await watch(path, (names) => {
    if (names === 'first') writeFileSync(path, csv('half'));
    if (names === 'half') appendFileSync(path, '2,whole\n');
  });
  await serves('first', 'half,whole');
});

it('loads nothing once closed', async () => {
  const { path, served, close } = await watch();
  close();
  writeFileSync(path, csv('late'));
  await sleep(1200);
  expect(served).toEqual(['first']);
});

it('holds no timer that keeps the process alive', async () => {
  const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
  const { close } = await watch();
  const watching = timers();
  close();
  expect(timers()).toBe(watching);
});
