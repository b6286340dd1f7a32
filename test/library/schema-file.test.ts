import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { configJsonSchema } from '../../src/config/schema.js';

// After a change to the configuration, `npx vitest run test/library/schema-file.test.ts --update` writes it again.
it('ships the JSON Schema of the configuration as it stands', async () => {
  const path = createRequire(import.meta.url).resolve('attache-relations/attache.schema.json');
  await expect(`${JSON.stringify(configJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(path);
});
