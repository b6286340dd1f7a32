import { connect, type Socket } from 'node:net';
import type { Client } from 'pg';
import pg from 'pg';
import type { DatabaseSettings } from '../../../config/settings.js';
import type { Logger } from '../../../model/logger.js';
import type { Connection } from '../connections/connection.js';
import { codeOf, runOnConnect } from '../connections/failures.js';
import { createStepRunner, type Step } from './statements.js';
import { createWire, type RowTarget, type Wire } from './wire.js';

export type Setting = readonly [name: string, value: string];

export interface PostgresConnection extends Connection, Wire {
  /** Runs a statement with settings that end with it. */
  run(step: Step, settings: readonly Setting[], target?: RowTarget): Promise<readonly pg.FieldDef[]>;
}

const INVALID_VALUE = '22023';
/** JIT compilation takes far longer than our statements do. */
const NO_JIT: Setting = ['jit', 'off'];
const READ_ONLY: Setting = ['default_transaction_read_only', 'on'];
/** How values are printed and strings are read. */
const FORMATS: readonly Setting[] = [
  ['client_encoding', 'UTF8'],
  ['DateStyle', 'ISO'],
  ['IntervalStyle', 'postgres'],
  ['bytea_output', 'hex'],
  ['extra_float_digits', '3'],
  ['standard_conforming_strings', 'on'],
];

/** PostgreSQL reads a bare offset as POSIX does, with west positive. */
function zoneSetting(zone: string): Setting {
  const [, sign, hours, minutes] = /^([+-])(\d\d):?(\d\d)$/.exec(zone) ?? [];
  return ['TimeZone', sign ? `<${sign}${hours}${minutes}>${sign === '+' ? '-' : '+'}${hours}:${minutes}` : zone];
}

function setConfig(settings: readonly Setting[], scope: 'session' | 'transaction', keep = false): Step {
  const calls = settings.map(
    (_, at) => `pg_catalog.set_config($${at * 2 + 1}, $${at * 2 + 2}, ${scope !== 'session'})`,
  );
  return { text: `SELECT ${calls.join(', ')}`, values: settings.flat(), keep };
}

export function createClient(url: string): pg.Client {
  return new pg.Client({
    connectionString: url,
    fallback_application_name: 'attache',
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  });
}

/**
 * A pooler such as PgBouncer may give each transaction another session, shared with other programs. Behind one, nothing
 * is prepared or set for the session: every transaction brings all that it needs.
 */
export function createPostgresConnection(database: DatabaseSettings, logger: Logger): PostgresConnection {
  const client = createClient(database.url);
  const wire = createWire(client);
  const runSteps = createStepRunner(wire);
  const onConnect = (): Promise<void> => runOnConnect(database.onConnect, (sql) => client.query(sql), wire.isAlive);
  let behindPooler: readonly Setting[] | undefined;

  async function knownZone(): Promise<Setting[]> {
    const zone = [zoneSetting(database.timezone)];
    try {
      await runSteps([setConfig(zone, 'transaction')]);
      return zone;
    } catch (error) {
      if (codeOf(error) !== INVALID_VALUE) throw error;
      logger.warn({ timezone: database.timezone }, 'PostgreSQL does not know this time zone; its sessions use UTC');
      return [zoneSetting('UTC')];
    }
  }

  async function setUp(): Promise<void> {
    const formats = [...FORMATS, ...(await knownZone())];
    const { rows } = await client.query('SELECT pg_catalog.pg_backend_pid() AS id');
    // A pooler answers the login itself, with a process id of its own making.
    if (Number(rows[0].id) !== backendKeyOf(client)?.processID) {
      behindPooler = [['transaction_read_only', 'on'], NO_JIT, ...formats];
      return;
    }
    await runSteps([setConfig([READ_ONLY, NO_JIT, ...formats], 'session')]);
    if (database.onConnect.length === 0) return;
    await onConnect();
    await runSteps([setConfig([READ_ONLY, ...formats], 'session')]);
  }

  async function afterOnConnect<T>(work: () => Promise<T>): Promise<T> {
    await client.query('BEGIN READ ONLY');
    try {
      await onConnect();
      return await work();
    } finally {
      await client.query('ROLLBACK').catch(wire.close);
    }
  }

  const run: PostgresConnection['run'] = (step, settings, target) => {
    if (!behindPooler)
      return runSteps(settings.length === 0 ? [step] : [setConfig(settings, 'transaction', true), step], target);
    const steps = [setConfig([...behindPooler, ...settings], 'transaction'), { ...step, keep: false }];
    return database.onConnect.length === 0 ? runSteps(steps, target) : afterOnConnect(() => runSteps(steps, target));
  };

  return { ...wire, setUp, run, interrupt: (signal) => sendCancel(client, signal) };
}

/** What the server said at login, by which a session can be named from outside. */
interface BackendKey {
  readonly processID: number;
  readonly secretKey: number;
}

const CANCEL_REQUEST = 80_877_102;

/** `pg` keeps the key in members that it does not declare, and has no other way to give it. */
function backendKeyOf(client: Client): BackendKey | undefined {
  const { processID, secretKey } = client as Partial<BackendKey>;
  return typeof processID === 'number' && typeof secretKey === 'number' ? { processID, secretKey } : undefined;
}

/** Asks the server to stop the client's statement. This needs no login, so it works on a full server and through a pooler. */
function sendCancel(client: Client, signal: AbortSignal): Promise<void> {
  const key = backendKeyOf(client);
  if (!key) return Promise.reject(new Error('This version of pg does not give the key that cancels a statement'));
  const request = Buffer.alloc(16);
  for (const [at, word] of [16, CANCEL_REQUEST, key.processID, key.secretKey].entries())
    request.writeInt32BE(word, at * 4);
  // By address, since the host's name may stand for several servers.
  const server = client.host.startsWith('/')
    ? { path: `${client.host}/.s.PGSQL.${client.port}` }
    : { host: (client.connection.stream as Socket).remoteAddress ?? client.host, port: client.port };
  return new Promise((resolve, reject) => {
    const messenger = connect(server).on('error', reject).resume();
    const giveUp = (): void => void messenger.destroy();
    signal.addEventListener('abort', giveUp);
    messenger.write(request);
    messenger.on('close', () => resolve(signal.removeEventListener('abort', giveUp)));
  });
}
