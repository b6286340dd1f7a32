import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

/** The built package under test: this one, or the release that is being recorded. */
export const PACKAGE = process.env.ATTACHE_RECORD_FROM ?? resolve(import.meta.dirname, '../../..');

/** Loads by name, through `exports`, and past the test runner's transforms. */
export const load = createRequire(join(PACKAGE, 'package.json'));

export const manifest = load('attache-relations/package.json');

export const FIXTURES = resolve(import.meta.dirname, '../fixtures');
