import type { Logger } from '../model/logger.js';
import type { RedisConnection } from './connect-redis.js';
import type { InvalidationLog } from './invalidation-log.js';
import type { Store } from './store.js';

export interface CacheParts {
  readonly log: InvalidationLog;
  readonly store: Store;
  readonly redis?: RedisConnection;
  readonly logger: Logger;
}
