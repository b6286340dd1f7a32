import { AttacheError } from '../model/errors.js';
import { consoleLogger, type Logger, silentMonitor } from '../model/logger.js';
import { createReader } from './reader.js';
import type { Attache } from './types/attache.js';
import type { GivenConfig } from './types/checked-config.js';

interface Options {
  /** Is told the causes of failures, as pino is: `(details, message)`. By default they go to the console. */
  readonly logger?: Logger;
}

/** `config` is a configuration or the path of one; by default, the `attache.config.*` in the working folder. */
export function createAttache<const C extends GivenConfig<C>>(
  config?: C,
  options?: Options,
): Promise<Attache<NoInfer<C>>>;
export async function createAttache(
  config?: string | object,
  { logger = consoleLogger }: Options = {},
): Promise<object> {
  // A configuration that imports the package for `defineConfig` need not load the engine.
  const [{ openService }, { loadSettings }] = await Promise.all([
    import('../assemble.js'),
    import('../config/load.js'),
  ]);
  const service = await openService(await loadSettings(config), { logger, monitor: silentMonitor });
  const inFlight = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  function whileOpen(method: (...args: never[]) => Promise<unknown>): typeof method {
    return async (...args) => {
      if (closing) throw new AttacheError('invalid_request', 'This Attaché has been closed. Create another.');
      const call = method(...args);
      inFlight.add(call);
      try {
        return await call;
      } catch (error) {
        if (error instanceof AttacheError && error.code === 'internal')
          logger.error({ err: error.cause }, 'A call failed');
        throw error;
      } finally {
        inFlight.delete(call);
      }
    };
  }

  const methods = Object.entries({ ...createReader(service), invalidate: service.invalidate });
  return {
    ...Object.fromEntries(methods.map(([name, method]) => [name, whileOpen(method)])),
    close: () => (closing ??= Promise.allSettled(inFlight).then(service.close)),
  };
}
