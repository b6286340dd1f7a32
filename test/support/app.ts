import { openService } from '../../src/assemble.js';
import { loadSettings } from '../../src/config/load.js';
import { createMetrics } from '../../src/http/metrics.js';
import { createServer } from '../../src/http/server.js';
import { silentLogger } from '../../src/model/logger.js';

/** The whole server on a configuration, asked without a socket. `app.listen` gives it one. */
export async function startApp(config, { logger = silentLogger } = {}) {
  const settings = await loadSettings(config);
  const metrics = createMetrics();
  const service = await openService(settings, { logger, monitor: metrics });
  const app = await createServer({ service, settings, metrics, logger });

  async function send(method, url, { headers = {}, payload = undefined } = {}) {
    const response = await app.inject({ method, url, headers, payload });
    const text = response.body;
    const isJson = text !== '' && /json/.test(String(response.headers['content-type']));
    return {
      status: response.statusCode,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : undefined,
      text,
    };
  }

  return {
    app,
    service,
    settings,
    send,
    get: (url, headers = {}) => send('GET', url, { headers }),
    post: (url, payload, headers = {}) => send('POST', url, { headers, payload }),
    close: () => app.close(),
  };
}
