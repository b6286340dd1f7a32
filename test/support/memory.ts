import { onTestFinished } from 'vitest';
import { buildCatalog } from '../../src/catalog/build-catalog.js';
import { loadSettings } from '../../src/config/load.js';
import { createAttache } from '../../src/index.js';
import { silentLogger } from '../../src/model/logger.js';
import { recordsSource } from '../../src/sources/memory/memory-source.js';

/**
 * A catalog whose sources take their shape from `data`, and cannot be read. `capabilities` says, by resource, what a
 * source declares in place of memory's own.
 */
export async function catalogOf(resources, { capabilities = {}, limits = {} } = {}) {
  const settings = await loadSettings({ resources, limits });
  const sources = Object.entries(settings.resources).map(([name, resource]) => {
    const source = recordsSource('data', resource.data, resource);
    return [name, { ...source, capabilities: capabilities[name] ?? source.capabilities, fetch: undefined }];
  });
  return buildCatalog(settings, { resources: new Map(sources), pivots: new Map() });
}

/** The capabilities of a new database. Resources that are given the same object are its tables. */
export const database = (pushdown = {}) => ({
  fetch: true,
  list: true,
  pushdown: { canJoin: () => true, canRead: () => true, ...pushdown },
});

/** The capabilities of a remote source that can be asked by any one of these fields. */
export const remote = (...fields) => ({
  fetch: true,
  metered: true,
  lookup: {
    askedBy: fields.join(' or '),
    keyFields: (offered) => fields.map((name) => [name]).find(([name]) => offered.includes(name)),
  },
});

/** The library on these resources, for one test. */
export async function library(resources, limits = {}) {
  const attache = await createAttache({ resources, limits }, { logger: silentLogger });
  onTestFinished(attache.close);
  return attache;
}

/** The error that a call throws, if it does. */
export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return { code: error.code, message: error.message };
  }
}

/** Records with the ids 1, 2, 3 and so on. */
export const numbered = (records) => records.map((record, index) => ({ id: index + 1, ...record }));

export const idsOf = (records) => (Array.isArray(records) ? records.map(idsOf) : (records?.id ?? null));
