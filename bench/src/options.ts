import { resolve } from 'node:path';
import { parseArgs } from 'node:util';

export interface Options {
  readonly help: boolean;
  readonly sections: readonly string[];
  /** All of them when unset. */
  readonly contenders?: readonly string[];
  readonly rounds: number;
  readonly seconds: number;
  readonly warmUp: number;
  readonly connections: number;
  readonly soakSeconds: number;
  readonly keep: boolean;
  readonly profileFolder?: string;
  readonly nodeOptions: readonly string[];
  readonly postgresUrl: string;
  readonly redisUrl: string;
}

export const FLAGS = `  --contenders A,B     Only these, in the comparisons and the cold section
  --rounds N           Rounds for each contender (5)
  --seconds N          The length of a round (2)
  --warm-up N          Seconds of load before the first round (3)
  --connections N      Requests in flight (16)
  --soak-seconds N     The length of the soak (300)
  --keep               Leave the seeded database for the next run
  --cpu-prof FOLDER    Write a CPU profile of each Attaché process there
  --node-option=FLAG   Pass a flag to Attaché's node; may be repeated

  ATTACHE_BENCH_POSTGRES_URL   A user who may create a database (postgres://127.0.0.1:5432/postgres)
  ATTACHE_BENCH_REDIS_URL      (redis://127.0.0.1:6379)`;

export function readOptions(args: string[], env: NodeJS.ProcessEnv): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      help: { type: 'boolean', default: false },
      contenders: { type: 'string' },
      rounds: { type: 'string', default: '5' },
      seconds: { type: 'string', default: '2' },
      'warm-up': { type: 'string', default: '3' },
      connections: { type: 'string', default: '16' },
      'soak-seconds': { type: 'string', default: '300' },
      keep: { type: 'boolean', default: false },
      'cpu-prof': { type: 'string' },
      'node-option': { type: 'string', multiple: true, default: [] },
    },
  });

  function positive(flag: keyof typeof values, kind: 'number' | 'whole number'): number {
    const value = Number(values[flag]);
    if (value > 0 && (kind === 'number' ? Number.isFinite(value) : Number.isInteger(value))) return value;
    throw new Error(`--${flag} takes a ${kind} above zero, not "${values[flag]}".`);
  }

  return {
    help: values.help,
    sections: positionals,
    contenders: values.contenders?.split(','),
    rounds: positive('rounds', 'whole number'),
    seconds: positive('seconds', 'number'),
    warmUp: positive('warm-up', 'number'),
    connections: positive('connections', 'whole number'),
    soakSeconds: positive('soak-seconds', 'number'),
    keep: values.keep,
    profileFolder: values['cpu-prof'] && resolve(values['cpu-prof']),
    nodeOptions: values['node-option'],
    postgresUrl: env.ATTACHE_BENCH_POSTGRES_URL || 'postgres://127.0.0.1:5432/postgres',
    redisUrl: env.ATTACHE_BENCH_REDIS_URL || 'redis://127.0.0.1:6379',
  };
}
