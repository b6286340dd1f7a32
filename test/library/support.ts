import { onTestFinished } from 'vitest';
import { createAttache } from '../../src/index.js';
import { createTestDatabase, type Engine, serverUrl } from '../support/servers.js';

export const ENGINES = ['sqlite', 'postgres', 'mysql'] as const;

export const lacks = (kind: string) => (kind === 'postgres' || kind === 'mysql') && !serverUrl(kind);

/** The library on a configuration, closed after the test. `logged` holds its warnings and errors. */
export async function open(config) {
  const logged: string[] = [];
  const log = ({ err, ...details }, message) => logged.push(`${message} ${JSON.stringify(details)} ${err ?? ''}`);
  const attache = await createAttache(config, { logger: { info() {}, warn: log, error: log } });
  onTestFinished(attache.close);
  return { ...attache, logged };
}

export async function databaseWith(engine: Engine, sql: string) {
  const database = await createTestDatabase(engine);
  onTestFinished(database.drop);
  await database.exec(sql);
  return database;
}

/** A custom source that records its batches. */
export function recording(answer) {
  const batches = [];
  const source = {
    async fetch(keys, context) {
      batches.push(keys);
      return Promise.all(keys.map((key) => answer(key, context)));
    },
  };
  return { source, batches };
}

export const ids = (records) => records?.map(({ id }) => id) ?? null;

export const statements = ({ meta }) => meta.plan.reduce((sum, step) => sum + (step.statements ?? 0), 0);
