import { fileURLToPath } from 'node:url';
import { createJiti } from 'jiti';
import { fileError } from '../text/file-error.js';

// The running copy, so that the import works where the package is not installed beside the file, as under npx.
const ALIAS = { 'attache-relations': fileURLToPath(new URL('../index', import.meta.url)) };

/** The default export of a TypeScript or JavaScript configuration. */
export async function importCode(source: string, path: string): Promise<unknown> {
  // A cache on disk would hold a copy of any secret in the file.
  const jiti = createJiti(path, { alias: ALIAS, fsCache: false, moduleCache: false });
  let exported: unknown;
  try {
    const module = await jiti.evalModule(source, { filename: path, async: true, forceTranspile: true });
    const { __esModule, default: value } = Object.getOwnPropertyDescriptors(module ?? {});
    exported = await (value || __esModule ? value && (module as { default: unknown }).default : module);
  } catch (error) {
    const { message, stack = '' } = error instanceof Error ? error : new Error(String(error));
    const line = /^\d+/.exec(stack.split(`${path}:`)[1] ?? '')?.[0];
    throw fileError(path, line === undefined ? undefined : Number(line), message.split('\n')[0]?.trim() ?? '', error);
  }
  if (exported === undefined) throw fileError(path, undefined, 'expected `export default { resources: … }`.');
  return exported;
}
