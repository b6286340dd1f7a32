import { parseArgs } from 'node:util';
import { loadSettings } from '../config/load.js';
import { openApiDocument } from '../http/openapi/document.js';
import { withService } from './with-service.js';

export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { config: { type: 'string' } } });
  // Redis has no part in the document, and is often out of reach where clients are generated.
  const settings = { ...(await loadSettings(values.config)), redis: undefined };
  const document = await withService(settings, (service) => openApiDocument(service, settings));
  process.stdout.write(`${JSON.stringify(document, null, 2)}\n`);
}
