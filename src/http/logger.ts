import { destination, type Logger, pino } from 'pino';

/** JSON lines on standard output. No request waits for a write; what is pending is flushed at exit. */
export function createLogger(level = 'info'): Logger {
  return pino({ level }, destination({ sync: false }));
}
