import { writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { quoted, unknownName } from '../model/errors.js';

interface Template {
  code(identifier: string): string;
  /** The part of a configuration's `resources` that uses it. */
  usage(identifier: string, name: string): string;
}

const asKey = (name: string): string => (name.includes('-') ? `'${name}'` : name);

const source: Template = {
  code: (identifier) => `import { defineSource } from 'attache-relations';

/** The target's side of the relation's \`match\`. */
export interface Key {
  id: string | number;
}

export interface Item {
  id: string | number;
  label: string;
}

export const ${identifier} = defineSource<Item, Key>({
  // Called once for all the keys that are not cached. Its second parameter is { claims, signal, read }.
  async fetch(keys) {
    // Replace this with one call to wherever the records are.
    const found = new Map(keys.map(({ id }) => [id, { id, label: \`Record \${id}\` }]));

    // One answer for each key, in order: a record, an array of records, null if there is none, or an Error.
    return keys.map(({ id }) => found.get(id) ?? null);
  },
});
`,
  usage: (identifier, name) => `${asKey(name)}: { source: ${identifier} },
    users: {
      table: 'users',
      relations: { ${asKey(name)}: { one: '${name}', match: { id: 'id' } } },
    },`,
};

const link: Template = {
  code: (identifier) => `import { defineLink } from 'attache-relations';

export interface Parent {
  id: string | number;
}

export const ${identifier} = defineLink<Parent>({
  // The fields of the parent that the functions below read.
  reads: ['id'],

  // The filters that this parent's records satisfy, any one of them. All parents' filters are fetched together.
  // It may be async, and its second parameter is { claims, signal, read }. This one finds the record of the same id:
  // replace it with your rule, such as [{ user_id: parent.id }, { published: true }].
  keys: (parent) => [{ id: parent.id }],

  // For what a filter cannot say, add a last word on each record. Limits and counts then happen in memory.
  // match: (parent, record) => true,
});
`,
  usage: (identifier, name) => `users: {
      table: 'users',
      relations: { ${asKey(name)}: { many: 'posts', link: ${identifier} } },
    },
    posts: { table: 'posts' },`,
};

const TEMPLATES = new Map(Object.entries({ source, link }));

/** Writes `NAME.source.ts` or `NAME.link.ts` into the working folder. */
export async function run(args: string[]): Promise<void> {
  const [kind, name, ...more] = parseArgs({ args, allowPositionals: true }).positionals;
  const usage = 'Usage: attache new source NAME, or attache new link NAME.';
  if (kind === undefined) throw new Error(`Say what to write. ${usage}`);
  const template = TEMPLATES.get(kind);
  if (!template) throw new Error(`${unknownName('kind of file', kind, TEMPLATES.keys())} ${usage}`);
  if (name === undefined || more.length > 0) throw new Error(`Expected one name. ${usage}`);
  if (!/^[A-Za-z][\w-]*$/.test(name)) {
    throw new Error(`${quoted(name)} cannot name a ${kind}. Start with a letter, then use letters, digits, _ and -.`);
  }

  // The ending keeps a name such as `class` from being a reserved word.
  const identifier = `${name}-${kind}`.replace(/[-_]+(.)/g, (_, letter: string) => letter.toUpperCase());
  const file = `${name}.${kind}.ts`;
  await writeFile(file, template.code(identifier), { flag: 'wx' }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EEXIST') throw new Error(`${file} exists already. Choose another name, or move that file.`);
    throw new Error(`${file} could not be written: ${error.message}`);
  });

  process.stdout.write(`Wrote ${file}. Use it in attache.config.ts, with your own tables; YAML cannot hold code.

import { defineConfig } from 'attache-relations';
import { ${identifier} } from './${name}.${kind}.js';

export default defineConfig({
  database: process.env.DATABASE_URL,
  resources: {
    ${template.usage(identifier, name)}
  },
});
`);
}
