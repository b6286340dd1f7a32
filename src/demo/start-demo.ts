import { copyFile, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSettings } from '../config/load.js';
import { type Logger, silentLogger } from '../model/logger.js';
import { type Address, startServer } from '../start-server.js';
import { billingObjects } from './data/billing.js';
import { demoTables } from './data/tables.js';
import { seedPostgres, seedSqlite } from './seed.js';
import { type StripeStandIn, startStripeStandIn } from './stripe/stand-in.js';
import { startWeatherApi } from './weather-api.js';

interface DemoOptions extends Partial<Address> {
  /** The URL of a PostgreSQL database that is empty, or holds the demo's tables. SQLite by default. */
  readonly database?: string;
  readonly redis?: string;
  readonly logger?: Logger;
  /** Whether `stripe.calls` records each call. */
  readonly logCalls?: boolean;
}

export interface Demo {
  readonly url: string;
  /** A copy in a temporary folder, beside a `.env` that lets any command or the library use it while the demo runs. */
  readonly configPath: string;
  readonly stripe: StripeStandIn;
  close(): Promise<void>;
}

type Closer = () => Promise<void>;

const CONFIG = 'attache.config.yaml';
const SHIPPED_FILES = [CONFIG, 'stops.csv'];

async function writeFolder(folder: string, variables: Readonly<Record<string, string>>): Promise<void> {
  for (const name of SHIPPED_FILES) await copyFile(new URL(`../../demo/${name}`, import.meta.url), join(folder, name));
  const lines = Object.entries(variables).map(([name, value]) => `${name}=${JSON.stringify(value)}\n`);
  await writeFile(join(folder, '.env'), lines.join(''));
}

async function start(options: DemoOptions, closers: Closer[]): Promise<Omit<Demo, 'close'>> {
  const { host = '127.0.0.1', port = 0, database, redis = '', logger = silentLogger, logCalls = false } = options;
  if (database !== undefined && !/^postgres(ql)?:\/\//.test(database)) {
    throw new Error("The demo's --database must be a postgres:// URL. Leave it out to use SQLite.");
  }
  const folder = await mkdtemp(join(tmpdir(), 'attache-demo-'));
  closers.push(() => rm(folder, { recursive: true, force: true }));
  const stripe = await startStripeStandIn({ objects: billingObjects(), logCalls });
  closers.push(stripe.close);
  const weather = await startWeatherApi();
  closers.push(weather.close);

  // The names are the demo's own, so that a DATABASE_URL or a Stripe key in the environment is never used.
  await writeFolder(folder, {
    DEMO_DATABASE_URL: database ?? 'sqlite:./demo.db',
    DEMO_REDIS_URL: redis,
    DEMO_STRIPE_KEY: stripe.apiKey,
    DEMO_STRIPE_URL: stripe.url,
    DEMO_WEATHER_URL: weather.url,
  });
  const configPath = join(folder, CONFIG);
  const settings = await loadSettings(configPath);
  await (database ? seedPostgres(database, demoTables()) : seedSqlite(join(folder, 'demo.db'), demoTables()));

  const server = await startServer(settings, { host, port }, logger);
  closers.push(server.close);
  return { url: server.url, configPath, stripe };
}

/** Serves the made-up business, by default on a free loopback port. */
export async function startDemo(options: DemoOptions = {}): Promise<Demo> {
  const closers: Closer[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }
  try {
    return { ...(await start(options, closers)), close };
  } catch (error) {
    await close();
    throw error;
  }
}
