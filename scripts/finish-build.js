// What tsc leaves undone: it never removes the output of a source that is gone, and makes nothing executable.
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

for (const output of readdirSync('dist', { recursive: true })) {
  const source = join('src', output.replace(/\.(d\.ts|js)$/, '.ts'));
  if (!existsSync(source)) rmSync(join('dist', output), { recursive: true, force: true });
}
chmodSync('dist/cli/main.js', 0o755);
