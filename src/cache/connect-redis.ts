import { once } from 'node:events';
import type { RedisSettings } from '../config/settings.js';
import type { Logger } from '../model/logger.js';
import { createRedisClient, isCluster, type RedisClient } from './redis-client.js';

/** Raise it when the stored format changes, so that two releases can share a Redis without misreading each other. */
const FORMAT = 'v1';
const COMMAND_TIMEOUT = 450;
const GRACE = 50;
const START_TIMEOUT = 1500;
const PROBE_INTERVAL = 200;
const REFUSAL_LOG_INTERVAL = 10_000;

export interface RedisConnection {
  /** The key for a name, behind the configured prefix. */
  key(name: string): string;
  /** Runs commands under one short timeout. After a failure it rejects at once, until Redis answers again. */
  run<T>(commands: (client: RedisClient) => Promise<T>): Promise<T>;
  /** Whether Redis answers. It never rejects. */
  ping(): Promise<boolean>;
  close(): Promise<void>;
}

function withTimeout<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    // If it was this process that stalled, the reply is waiting in the socket: the second timer lets it be read.
    let timer = setTimeout(() => {
      timer = setTimeout(() => reject(new Error(`No answer within ${milliseconds + GRACE} ms`)), GRACE);
    }, milliseconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function pingMasters(client: RedisClient): Promise<unknown> {
  return isCluster(client) ? Promise.all(client.nodes('master').map((node) => node.ping())) : client.ping();
}

/** Resolves whether or not Redis can be reached; the connection comes into use when it can. */
export async function connectRedis(settings: RedisSettings, logger: Logger): Promise<RedisConnection> {
  const client = await createRedisClient(settings);
  const bypassed = new Error('Redis is not answering.');
  let state: 'starting' | 'up' | 'down' | 'closed' = 'starting';
  let probeTimer: NodeJS.Timeout | undefined;
  let refusalLoggedAt = -Infinity;

  // Only messages are logged: ioredis attaches the command to an error, and AUTH holds the password.
  function goDown(error: Error): void {
    if (state === 'down' || state === 'closed') return;
    state = 'down';
    logger.warn({ reason: error.message }, 'Redis is unavailable; reads go to the sources until it answers');
    probeTimer = setTimeout(probe, 0);
  }

  function noteRefusal(error: Error): void {
    if (performance.now() - refusalLoggedAt < REFUSAL_LOG_INTERVAL) return;
    refusalLoggedAt = performance.now();
    logger.warn({ reason: error.message }, 'Redis refused a command');
  }

  async function probe(): Promise<void> {
    let answered = false;
    if (client.status === 'ready') {
      // A master may have been replaced, or dropped from the pool when its connection ended.
      if (isCluster(client)) await new Promise((resolve) => client.refreshSlotsCache(resolve));
      answered = await withTimeout(COMMAND_TIMEOUT, pingMasters(client)).then(Boolean, () => false);
    }
    if (state === 'closed') return;
    if (answered && client.status === 'ready') {
      state = 'up';
      logger.info({}, 'Redis answers again');
    } else {
      if (client.status === 'end') client.connect().catch(() => {});
      probeTimer = setTimeout(probe, PROBE_INTERVAL);
    }
  }

  async function run<T>(commands: (client: RedisClient) => Promise<T>): Promise<T> {
    if (state !== 'up') throw bypassed;
    try {
      return await withTimeout(COMMAND_TIMEOUT, commands(client));
    } catch (caught) {
      const error = caught as Error;
      // A Redis that is full refuses writes, yet still serves reads.
      if (error.name === 'ReplyError') noteRefusal(error);
      else goDown(error);
      throw new Error(error.message);
    }
  }

  async function close(): Promise<void> {
    if (state === 'closed') return;
    state = 'closed';
    clearTimeout(probeTimer);
    if (client.status !== 'end') client.disconnect();
  }

  client.on('error', (error: Error) => state === 'up' && client.status !== 'ready' && goDown(error));
  try {
    // A cluster connects to each node on first use, and refuses other commands for it meanwhile.
    const connected = once(client, 'ready').then(() => pingMasters(client));
    await withTimeout(START_TIMEOUT, connected);
    state = 'up';
  } catch (error) {
    goDown(error as Error);
  }
  const prefix = `${settings.prefix.replace(/:$/, '')}:${FORMAT}:`;
  return { key: (name) => prefix + name, run, close, ping: () => run(pingMasters).then(Boolean, () => false) };
}
