import { openService } from '../../../../src/assemble.js';
import { loadSettings } from '../../../../src/config/load.js';
import { createReader } from '../../../../src/library/reader.js';
import { silentLogger, silentMonitor } from '../../../../src/model/logger.js';
import { isObject } from '../oracle/filter.js';

/** The library on a configuration, with a count of its SQL statements. */
export async function openProduct(configuration) {
  const counter = { statements: 0 };
  const monitor = { ...silentMonitor, statement: () => counter.statements++ };
  const logged: unknown[] = [];
  const logger = { ...silentLogger, error: ({ err }) => logged.push(err) };
  const service = await openService(await loadSettings(configuration), { logger, monitor });
  const reader = createReader(service);

  function read({
    action,
    resource,
    id = undefined,
    ids = undefined,
    rows = undefined,
    relation = undefined,
    query,
    claims,
  }) {
    const subject = { list: [], get: [id], lookup: [ids], load: [rows], related: [id, relation] }[action];
    return reader[action](resource, ...subject, query, { claims });
  }

  /** In the oracle's form. */
  async function answer(request) {
    logged.length = 0;
    try {
      const {
        data,
        meta: { next, ...meta },
        ...rest
      } = await read(request);
      return {
        data,
        ...(next !== undefined && { more: next !== null }),
        ...meta,
        ...rest,
        ...(logged.length > 0 && { why: String(logged[0]) }),
      };
    } catch (error) {
      return error.code === 'not_found'
        ? { refused: error.code }
        : { refused: error.code ?? 'crash', why: `${error.message} ${error.cause ?? ''}` };
    }
  }

  return { read, answer, counter, close: service.close };
}

/** Text that is equal for equal answers: keys have no order, and nor have the records of a mixed relation. */
export function canonical(value, name = ''): string {
  if (isObject(value)) {
    const members = Object.keys(value)
      .sort()
      .map((key) => `${key}:${canonical(value[key], key === 'data' ? name : key)}`);
    return `{${members}}`;
  }
  if (!Array.isArray(value)) return JSON.stringify(value);
  const items = value.map((item) => canonical(item));
  return `[${name.startsWith('mixed') ? items.sort() : items}]`;
}
