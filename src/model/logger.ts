type Log = (details: object, message: string) => void;

/** The part of pino's interface that Attaché uses. */
export interface Logger {
  readonly info: Log;
  readonly warn: Log;
  readonly error: Log;
}

export const silentLogger: Logger = { info() {}, warn() {}, error() {} };
