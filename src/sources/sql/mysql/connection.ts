import type { ConnectionOptions } from 'mysql2';
import type { DatabaseSettings } from '../../../config/settings.js';
import type { Connection } from '../connections/connection.js';
import { runOnConnect } from '../connections/failures.js';
import { createWire, type Wire } from './wire.js';

export interface MysqlConnection extends Connection, Wire {
  /** Known once it is set up. */
  isMariaDb(): boolean;
}

/** Modes that a user's `sql` may rely on. The others would change values, or the meaning of our own statements. */
const HARMLESS_MODES = ['ANSI_QUOTES', 'PIPES_AS_CONCAT', 'IGNORE_SPACE', 'REAL_AS_FLOAT', 'NO_UNSIGNED_SUBTRACTION'];
const SERVER_IDENTITY = `CONCAT_WS(':', @@hostname, @@port, @@server_id)`;
const READ_ONLY = 'SET SESSION TRANSACTION READ ONLY';
/** By default only the first kilobyte of text is sorted by, or kept by GROUP_CONCAT. A sort needs room for 15 keys. */
const ROOM_FOR_LONG_TEXT = `SET SESSION
  max_sort_length = CAST(GREATEST(@@max_sort_length, 65536) AS UNSIGNED),
  sort_buffer_size = CAST(GREATEST(@@sort_buffer_size, 8388608) AS UNSIGNED),
  group_concat_max_len = CAST(GREATEST(@@group_concat_max_len, 16777216) AS UNSIGNED)`;

/**
 * Two faults of MariaDB's optimiser. Its cache reuses a subquery's result for 'a' as that for 'A', even if the subquery
 * tells them apart. And turning EXISTS into IN can lose the columns of a derived table with a window.
 */
const UNSAFE_IN_MARIADB = 'subquery_cache=off,exists_to_in=off';
/** When MySQL turns EXISTS into a join, a JSON_TABLE in it loses sight of the outer row, and finds nothing. */
const UNSAFE_IN_MYSQL = 'semijoin=off';

async function normaliseSession(wire: Wire, isMariaDb: boolean): Promise<void> {
  const rows = await wire.query('SELECT @@sql_mode, @@collation_database');
  const [modes, collation] = (rows[0] ?? []).map(String);
  const kept = HARMLESS_MODES.filter((mode) => modes?.split(',').includes(mode));
  // With the database's collation, variables and literals compare with most columns.
  const names = collation?.startsWith('utf8mb4_') ? `utf8mb4 COLLATE ${collation}` : 'utf8mb4';
  await wire.query(
    `SET NAMES ${names}, SESSION sql_mode = '${kept}', time_zone = '+00:00', autocommit = 1, sql_auto_is_null = 0,
      sql_select_limit = 18446744073709551615, optimizer_switch = '${isMariaDb ? UNSAFE_IN_MARIADB : UNSAFE_IN_MYSQL}'`,
  );
  await wire.query(READ_ONLY);
}

export function createMysqlConnection(options: ConnectionOptions, database: DatabaseSettings): MysqlConnection {
  const wire = createWire(options);
  let identity: unknown[] = [];
  let isMariaDb = false;

  async function setUp(): Promise<void> {
    isMariaDb = String(await wire.query('SELECT VERSION()')).includes('MariaDB');
    await wire.query(ROOM_FOR_LONG_TEXT);
    await normaliseSession(wire, isMariaDb);
    if (database.onConnect.length > 0) {
      await runOnConnect(database.onConnect, wire.query, wire.isAlive);
      await normaliseSession(wire, isMariaDb);
    }
    identity = (await wire.query(`SELECT ${SERVER_IDENTITY}, CONNECTION_ID()`))[0] ?? [];
  }

  async function killQuery(signal: AbortSignal): Promise<void> {
    const [server, id] = identity;
    const killer = createWire(options);
    signal.addEventListener('abort', killer.close);
    try {
      await killer.logIn();
      const rows = await killer.query(`SELECT ${SERVER_IDENTITY}`);
      // Behind a load balancer, the number could be that of someone else's connection on another server.
      if (rows[0]?.[0] === server) await killer.query(`KILL QUERY ${Number(id)}`);
    } finally {
      signal.removeEventListener('abort', killer.close);
      await killer.close();
    }
  }

  return {
    ...wire,
    setUp,
    isMariaDb: () => isMariaDb,
    interrupt: (signal) => wire.withoutReading(() => killQuery(signal)),
  };
}
