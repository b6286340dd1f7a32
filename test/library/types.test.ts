import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { configJsonSchema } from '../../src/config/schema.js';
import { compile, ROOT } from './compile.js';

const inTypes = (name: string) => join(import.meta.dirname, 'types', name);
const IMPORTS = "import { createAttache, defineConfig, defineLink, defineSource } from 'attache-relations';";
const SLOW = 240_000;

it('compiles for a strict consumer that checks libraries and has only what an install brings', {
  timeout: SLOW,
}, () => {
  const { program, errors } = compile([inTypes('results.ts'), inTypes('loose.ts')], {
    installed: true,
    options: { skipLibCheck: false, skipDefaultLibCheck: true },
  });
  expect(errors).toEqual([]);
  const ours = program.getSourceFiles().map(({ fileName }) => relative(ROOT, fileName));
  expect(ours.filter((path) => /^(src|dist)\/(?!library\/)/.test(path)).sort()).toEqual([
    'dist/index.d.ts',
    'dist/model/errors.d.ts',
    'dist/model/logger.d.ts',
    'dist/plugin.d.ts',
  ]);
});

describe('a mistake is one short error that names it', { timeout: SLOW }, () => {
  const resource = (body: string) =>
    `defineConfig({ resources: { posts: { table: 'p', scope: ({ claims }) => ({ a: claims.a }) }, users: { ${body} } } })`;
  const relation = (body: string) => resource(`relations: { posts: { many: 'posts' }, it: { ${body} } }`);
  const cases: [string, RegExp][] = [
    ["attache.list('user')", /"user".*"users"/],
    ["attache.invalidate('customer')", /"customer".*"customers"/],
    ["attache.related('users', 1, 'post')", /"post".*"posts"/],
    ["attache.related('users', 1, 'posts', { include: ['stripe'] })", /"stripe"/],
    ["attache.list('users', { include: ['stripe', 'psts'] })", /Did you mean '"posts"'/],
    ["attache.list('users', { include: ['posts.coments'] })", /Did you mean '"posts.comments"'/],
    ["attache.list('users', { include: 'posts.author.strip' })", /Did you mean '"posts.author.stripe"'/],
    ["attache.list('users', { include: 'posts,strip' })", /"posts,strip"/],
    ["attache.list('users', { include: ['plan.users'] })", /"plan.users"/],
    ["attache.list('plans', { include: ['users'] })", /never/],
    ["attache.list('users', { include: { posts: true, strpe: true } })", /Did you mean to write 'stripe'/],
    ["attache.list('users', { include: { posts: { include: { autor: true } } } })", /Did you mean to write 'author'/],
    ["attache.list('users', { include: { posts: { include: ['autor'] } } })", /Did you mean '"author"'/],
    ["attache.list('users', { include: { posts: { sort: 'id', limt: 1 } } })", /Did you mean to write 'limit'/],
    ["attache.list('users', { include: { posts: { count: ['coments'] } } })", /Did you mean '"comments"'/],
    ["attache.list('users', { count: 'postz' })", /Did you mean '"posts"'/],
    ["attache.list('users', { limit: 1, inclde: ['posts'] })", /Did you mean to write 'include'/],
    ["attache.get('users', 1, { strict: true, limit: 1 })", /'limit' does not exist/],
    ["attache.load('users', [{ id: 1 }], { include: ['strip'] })", /Did you mean '"stripe"'/],
    ["(await attache.get('posts', 1)).data.body", /'body' does not exist/],
    ["defineConfig({ databse: 'x', resources: {} })", /Did you mean to write 'database'/],
    ['defineConfig({ limits: { depth: 1, pagesize: 1 }, resources: {} })', /Did you mean to write 'pageSize'/],
    ["createAttache({ resources: { a: { table: 'a', hiden: [] } } })", /Did you mean to write 'hidden'/],
    ["createAttache({ resources: { users: { relations: { a: { one: 'user' } } } } })", /"user".*"users"/],
    ["const plain = { resources: { a: { table: 'a', hiden: [] } } }; defineConfig(plain)", /resources\.a\.hiden/],
    [resource("table: 'u', feilds: ['id']"), /Did you mean to write 'fields'/],
    [resource("stripe: 'customer'"), /Did you mean '"customers"'/],
    [resource("cache: { ttl: '1m', stal: '1h' }"), /Did you mean to write 'stale'/],
    [resource("types: { a: 'strng' }"), /Did you mean '"string"'/],
    [relation("one: 'post'"), /Did you mean '"posts"'/],
    [relation("many: 'posts', mach: { a: 'b' }"), /Did you mean to write 'match'/],
    [relation("through: ['post']"), /Did you mean '"posts"'/],
    [relation("through: ['posts', 'author']"), /never/],
    [relation("morph: { type: 't', id: 'i', to: { a: 'posts', b: 'usrs' } }"), /Did you mean '"users"'/],
    ['defineSource({ fetch: async () => ({ id: 1 }) })', /not assignable/],
    ['defineLink({ keys: (_, context) => [{ id: context.claim }] })', /Did you mean 'claims'/],
  ];
  const pathOf = (index: number) => inTypes(`mistake-${index}.ts`);
  const texts = Object.fromEntries(
    cases.map(([code], index) => [pathOf(index), `${IMPORTS} import { attache } from './blog.js';\n${code};`]),
  );
  let all: string[] | undefined;

  it.each(cases.map(([code, message], index) => ({ code, message, index })))('$code', ({ message, index }) => {
    all ??= compile([], { texts }).errors;
    const errors = all.filter((error) => error.startsWith(`${relative(ROOT, pathOf(index))}:`));
    expect(errors).toEqual([expect.stringMatching(message)]);
    expect(errors[0]?.split('\n')[0]?.length).toBeLessThan(500);
  });
});

it('gives the configuration type the keys that the schema has', { timeout: SLOW }, () => {
  function checks(schema, type: string): string[] {
    const { properties, additionalProperties: each, anyOf = [] } = schema;
    const block = `Block<${type}>`;
    if (!properties)
      return [...anyOf.flatMap((one) => checks(one, type)), ...(each ? checks(each, `${block}[string]`) : [])];
    const keys = Object.keys(properties);
    return [
      `keysOf<${block}>({ ${keys.map((key) => `${key}: 1`)} });`,
      ...keys.flatMap((key) => checks(properties[key], `${block}['${key}']`)),
    ];
  }
  const lines = checks(configJsonSchema(), 'Config');
  const text = `import type { Config } from 'attache-relations';
    type Block<T> = Exclude<Extract<T, object>, readonly unknown[] | Function>;
    declare function keysOf<T>(keys: Record<keyof T, 1>): void;
    ${lines.join('\n')}`;
  expect(lines.length).toBeGreaterThan(15);
  expect(compile([], { texts: { [inTypes('keys.ts')]: text } }).errors).toEqual([]);
});

it('does work in proportion to the size of a configuration whose resources all lead to each other', {
  timeout: SLOW,
}, () => {
  function instantiations(size: number) {
    const each = (write) => Array.from({ length: size }, (_, n) => write(n)).join('\n');
    const links = (n) =>
      [1, 2, 3, 5, 8].map((step) => `to${step}: { many: 'r${(n + step) % size}', match: { id: 'a' } }`);
    const text = `${IMPORTS}
      const attache = await createAttache(defineConfig({ resources: {
        ${each((n) => `r${n}: { table: 't', relations: { ${links(n)}, far: { through: ['to1', 'to2', 'to3'] } } },`)}
      } }));
      ${each((n) => `(await attache.get('r${n}', 1, { include: ['to1.to2.far.to8', 'to5'], count: 'to3' })).data.to1?.[0]?.to2?.[0]?.far;`)}`;
    const { program, errors } = compile([], { texts: { [inTypes('large.ts')]: text } });
    expect(errors).toEqual([]);
    return program.getInstantiationCount();
  }
  const [small, large] = [instantiations(10), instantiations(50)];

  expect(large).toBeLessThan(small * 6);
  expect(large).toBeLessThan(1_000_000);
});

it("shows the schema's description of a key as its comment", { timeout: SLOW }, () => {
  const path = inTypes('comments.ts');
  const text = `import type { Config } from 'attache-relations'; export type Resource = Config['resources'][string];`;
  const { program } = compile([], { texts: { [path]: text } });
  const checker = program.getTypeChecker();
  const resource = checker.getTypeAtLocation(program.getSourceFile(path).statements[1].name);
  const commentOf = (key: string) => resource.getProperty(key).getDocumentationComment(checker)[0]?.text;
  expect(commentOf('table')).toContain('A table or a view');
  expect(commentOf('scope')).toContain('A filter that holds');
});
