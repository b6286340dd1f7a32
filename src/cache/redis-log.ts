import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AttacheError } from '../model/errors.js';
import type { RedisConnection } from './connect-redis.js';
import { createLogCopy, type InvalidationLog, LOG_LENGTH } from './invalidation-log.js';

const LEASE = 100;
// Timers may fire a little early, and clocks run at slightly different rates.
const MARGIN = 10;

// Appends the tags it is given, if any; otherwise returns those that the caller has not seen. A log that may have lost
// something starts a new epoch: it was flushed or evicted, is behind the caller, or is now on another server process,
// which got it from a snapshot or by replication that may have lagged.
const EXCHANGE = `
local head, tags = KEYS[1], KEYS[2]
local seenEpoch, seenSequence, newEpoch = ARGV[1], tonumber(ARGV[2]), ARGV[3]
local info = redis.pcall('INFO', 'server')
local server = type(info) == 'string' and string.match(info, 'run_id:(%x+)')
local epoch, sequence, lastServer = unpack(redis.call('HMGET', head, 'epoch', 'sequence', 'server'))
sequence = tonumber(sequence)
if not epoch or not sequence
  or (sequence > 0 and redis.call('EXISTS', tags) == 0)
  or (epoch == seenEpoch and sequence < seenSequence)
  or (server and server ~= lastServer) then
  epoch, sequence = newEpoch, 0
  redis.call('HSET', head, 'epoch', epoch, 'sequence', 0, 'server', server or '')
  redis.call('DEL', tags)
end
if #ARGV == 3 then
  local from = epoch == seenEpoch and seenSequence or 0
  return {epoch, sequence, redis.call('ZRANGEBYSCORE', tags, from + 1, '+inf', 'WITHSCORES')}
end
for index = 4, #ARGV do
  sequence = sequence + 1
  redis.call('ZADD', tags, sequence, ARGV[index])
end
redis.call('HSET', head, 'sequence', sequence)
redis.call('ZREMRANGEBYSCORE', tags, '-inf', sequence - ${LOG_LENGTH})`;

function* pairs(flat: readonly string[]): Iterable<[string, number]> {
  for (let index = 0; index < flat.length; index += 2) yield [flat[index] as string, Number(flat[index + 1])];
}

/**
 * The log that replicas share. Reading it gives a replica a short lease on its copy, and an invalidation waits that
 * long before it resolves. So nothing has to be pushed to a replica, and there is no message for it to miss.
 */
export function createRedisLog(redis: RedisConnection): InvalidationLog {
  // The braces put both keys on one node of a cluster.
  const keys = [redis.key('{log}:head'), redis.key('{log}:tags')];
  const copy = createLogCopy();
  let leaseEnd = -Infinity;
  let renewal: Promise<boolean> | undefined;

  function exchange(tags: readonly string[]): Promise<unknown> {
    const { epoch, sequence } = copy.position;
    return redis.run((client) => client.call('eval', [EXCHANGE, 2, ...keys, epoch, sequence, randomUUID(), ...tags]));
  }

  async function readLog(): Promise<boolean> {
    // The lease starts when the command is sent, since the reply may be old by the time it is read.
    const askedAt = performance.now();
    const [epoch, sequence, invalidated] = (await exchange([])) as [string, number, string[]];
    copy.advance({ epoch, sequence }, pairs(invalidated));
    leaseEnd = askedAt + LEASE;
    return true;
  }

  function renew(): Promise<boolean> {
    renewal ??= readLog()
      .catch(() => false)
      .finally(() => {
        renewal = undefined;
      });
    return renewal;
  }

  function catchUp(time: number): true | Promise<boolean> {
    if (time >= leaseEnd) return renew().then((renewed) => renewed && catchUp(time));
    // Renewing early means that a busy replica never waits.
    if (performance.now() > leaseEnd - LEASE / 2) void renew();
    return true;
  }

  async function record(tags: readonly string[]): Promise<void> {
    await exchange(tags).catch((cause: unknown) => {
      throw new AttacheError('cache_unavailable', 'Redis did not record the invalidation; send it again.', { cause });
    });
    await sleep(LEASE + MARGIN);
  }

  return { copy, lease: LEASE, completeUntil: () => leaseEnd, catchUp, record };
}
