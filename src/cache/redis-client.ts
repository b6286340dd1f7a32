import type { Cluster, Redis, RedisOptions } from 'ioredis';
import type { RedisSettings } from '../config/settings.js';
import { configError } from '../model/errors.js';

export type RedisClient = Redis | Cluster;

type Constructors = { readonly Redis: typeof Redis; readonly Cluster: typeof Cluster };

const REDIS_PORT = 6379;
const SENTINEL_PORT = 26379;

const retryDelay = (attempt: number): number => Math.min(50 * attempt, 500);

const OPTIONS = {
  protocol: 2,
  connectTimeout: 3000,
  // Without this, a socket whose peer has vanished would never be replaced.
  socketTimeout: 3000,
  disconnectTimeout: 50,
  // No retries: by the time of one, the caller has gone on without Redis.
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
  // A demoted master keeps its connections open, so reconnect to find the new one.
  reconnectOnError: (error) => error.message.includes('READONLY'),
} satisfies RedisOptions;

interface RedisNode {
  readonly address: { readonly host: string; readonly port: number };
  readonly access: { readonly username?: string; readonly password?: string; readonly tls?: object };
  readonly db: number;
}

function parseNode(text: string, defaultPort: number): RedisNode {
  const url = new URL(text.includes('://') ? text : `redis://${text}`);
  return {
    address: { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || defaultPort) },
    access: {
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || undefined,
      tls: url.protocol === 'rediss:' ? {} : undefined,
    },
    db: Number(url.pathname.slice(1)) || 0,
  };
}

function build(ioredis: Constructors, { url, cluster, sentinels, name }: RedisSettings): RedisClient {
  const options = { ...OPTIONS, enableOfflineQueue: false, retryStrategy: retryDelay };
  const nodes = cluster?.length
    ? cluster.map((node) => parseNode(node, REDIS_PORT))
    : (sentinels ?? []).map((node) => parseNode(node, SENTINEL_PORT));
  const [first] = nodes;
  if (!first) return new ioredis.Redis(url ?? '', options);

  // Beside a list of nodes, `url` says only how to sign in to those that hold the data.
  const { access, db } = url ? parseNode(url, REDIS_PORT) : first;
  const addresses = nodes.map((node) => node.address);
  if (cluster?.length) {
    return new ioredis.Cluster(addresses, {
      enableOfflineQueue: false,
      clusterRetryStrategy: retryDelay,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      // A certificate names the host, which ioredis would otherwise replace by its address.
      dnsLookup: access.tls && ((host, callback) => callback(null, host)),
      redisOptions: { ...OPTIONS, ...access },
    });
  }
  return new ioredis.Redis({
    ...options,
    ...access,
    db,
    name,
    sentinels: addresses,
    sentinelUsername: first.access.username,
    sentinelPassword: first.access.password,
    sentinelTLS: first.access.tls,
    enableTLSForSentinelMode: access.tls !== undefined,
    sentinelRetryStrategy: retryDelay,
    sentinelReconnectStrategy: () => 1000,
    sentinelCommandTimeout: 1000,
    failoverDetector: true,
  });
}

/** A client that has begun to connect, and keeps trying. */
export async function createRedisClient(settings: RedisSettings): Promise<RedisClient> {
  const ioredis = await import('ioredis');
  if (!settings.url && !settings.cluster?.length && !(settings.sentinels?.length && settings.name)) {
    throw configError('redis', 'give a url, a cluster, or sentinels and the name of their master.');
  }
  try {
    return build(ioredis, settings);
  } catch {
    // The error would quote the URL, password and all.
    throw configError('redis', 'expected URLs like redis://user:password@host:6379, with special characters escaped.');
  }
}

export function isCluster(client: RedisClient): client is Cluster {
  return client.isCluster;
}
