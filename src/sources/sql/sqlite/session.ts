import { statSync } from 'node:fs';
import Database from 'better-sqlite3';
import { LRUCache } from 'lru-cache';
import { sizeOf } from '../connections/rows.js';
import { registerFunctions } from './functions.js';
import type { Command, OpenOptions, Reply, Values } from './messages.js';
import { narrowed } from './values.js';

const BUSY_MS = 2000;
const MAX_PREPARED = 200;
const BATCH_ROWS = 2000;
const BATCH_BYTES = 1024 * 1024;

export interface Session {
  answer(command: Exclude<Command, { kind: 'open' }>): Reply;
  /** Whether another file has taken the place of the one that is open. */
  isOutdated(): boolean;
  close(): void;
}

function openDatabase({ path, onConnect }: OpenOptions): Database.Database {
  const db = new Database(path, { readonly: true, fileMustExist: true, timeout: BUSY_MS });
  // Only reading shows whether the file is a database.
  db.pragma('schema_version');
  registerFunctions(db);
  for (const [index, sql] of onConnect.entries()) {
    try {
      db.exec(sql);
    } catch (error) {
      throw Object.assign(error as Error, { onConnect: index });
    }
  }
  db.pragma('query_only = ON');
  return db;
}

/** A worker's open database. Rows leave in batches, so that the server can refuse a huge result before it is read. */
export function openSession(options: OpenOptions): Session {
  const fileId = (): bigint | undefined => statSync(options.path, { bigint: true, throwIfNoEntry: false })?.ino;
  const openedId = fileId();
  const db = openDatabase(options);
  const prepared = new LRUCache<string, Database.Statement<unknown[], Values>>({ max: MAX_PREPARED });
  let cursor: Iterator<Values> | undefined;

  function start(text: string, values: Readonly<Values>, reusable: boolean): void {
    const statement = prepared.get(text) ?? db.prepare<unknown[], Values>(text).raw().safeIntegers();
    if (reusable) prepared.set(text, statement);
    cursor = statement.iterate(values);
  }

  function nextBatch(): Reply {
    const rows: Values[] = [];
    for (let bytes = 0; rows.length < BATCH_ROWS && bytes < BATCH_BYTES; ) {
      const next = cursor?.next();
      if (!next || next.done) return { rows };
      rows.push(next.value.map(narrowed));
      bytes += sizeOf(next.value);
    }
    return { rows, more: true };
  }

  return {
    answer(command) {
      switch (command.kind) {
        case 'describe':
          // SQLite compiles against the schema it last read, and checks that only when a statement runs.
          db.prepare('SELECT 1 FROM sqlite_schema LIMIT 1').get();
          return {
            rows: db
              .prepare(command.text)
              .columns()
              .map(({ name, type }) => [name, type]),
          };
        case 'run':
          start(command.text, command.values, command.reusable);
          return nextBatch();
        case 'more':
          return nextBatch();
        case 'stop':
          cursor?.return?.();
          return { rows: [] };
      }
    },
    isOutdated: () => fileId() !== openedId,
    close: () => void db.close(),
  };
}
