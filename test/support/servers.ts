export { createTestDatabase, type Engine, type TestDatabase } from './servers-database.js';
export { canStart, type Server, type ServerKind, serverUrl } from './servers-process.js';
export { startRedis, startRedisCluster, startRedisSentinel } from './servers-redis.js';
export { startMysql, startPostgres } from './servers-sql.js';
