import { destination, type Logger, pino } from 'pino';

/**
 * JSON lines on standard output, written in batches and flushed at exit, so that no request waits for one. If nothing
 * reads them, lines are dropped before they fill the memory.
 */
export function createLogger(level = 'info'): Logger {
  return pino(
    { level },
    destination({ sync: false, minLength: 8192, periodicFlush: 250, maxLength: 16 * 1024 * 1024 }),
  );
}
