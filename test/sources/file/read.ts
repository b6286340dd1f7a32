import { join } from 'node:path';
import { type ReadOptions, readRecords } from '../../../src/sources/file/read-records.js';
import { scratch } from './scratch.js';

export function read(content: string | Buffer, options: Partial<ReadOptions> = {}, name = 'shops.csv') {
  return readRecords(join(scratch({ [name]: content }), name), { maxBytes: 1e9, types: {}, names: [], ...options });
}

export const rowsOf = async (...args: Parameters<typeof read>) => (await read(...args)).rows;
