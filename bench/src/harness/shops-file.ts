import { appendFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Bench } from './bench.js';

/** The shops table as CSV. Each further copy lies to the east, so a larger file gives the same answers. */
export async function writeShopsFile({ database, folder }: Bench, copies: number): Promise<string> {
  const path = join(folder, `shops-${copies}.csv`);
  const { rows } = await database.client.query('SELECT * FROM shops ORDER BY id');
  await writeFile(path, 'id,name,lat,lng\n');
  for (let copy = 0; copy < copies; copy++) {
    const lines = rows.map(
      ({ id, name, lat, lng }) => `${id + copy * rows.length},${name},${lat},${Number((lng + copy * 2).toFixed(6))}\n`,
    );
    await appendFile(path, lines.join(''));
  }
  return path;
}
