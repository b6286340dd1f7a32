import { z } from 'zod';
import { configSchema } from './schema.js';

const VARIABLE = { type: 'string', pattern: '\\$\\{' } as const;

/** A JSON Schema of the YAML and JSON configurations, for editors. */
export function configJsonSchema(): object {
  const schema = z.toJSONSchema(configSchema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }): void {
      // What only code can hold is never valid here.
      if (zodSchema._zod.def.type === 'custom' && !jsonSchema.type) jsonSchema.not = {};
      // Defaults are in parsed form, such as milliseconds, which the file may not use.
      delete jsonSchema.default;
      // A variable may stand for any text.
      for (const keyword of ['pattern', 'enum', 'const'] as const) {
        if (jsonSchema[keyword] === undefined) continue;
        jsonSchema.anyOf = [{ [keyword]: jsonSchema[keyword] }, VARIABLE];
        delete jsonSchema[keyword];
      }
    },
  });
  return { ...schema, title: 'Attaché configuration' };
}
