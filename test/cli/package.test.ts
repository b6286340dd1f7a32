import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from './folder.js';

describe('the package', () => {
  it('is built with a command that can be executed, and nothing from a deleted source', () => {
    const cwd = folderWith();
    const kept = ['dist/cli/main.d.ts', 'dist/cli/main.js'];
    for (const path of ['src/cli/main.ts', ...kept, 'dist/cli/gone.js', 'dist/old/gone.d.ts']) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), `${readFileSync('src/cli/main.ts', 'utf8').split('\n')[0]}\nconsole.log('ran')`);
    }
    execFileSync(process.execPath, [resolve('scripts/finish-build.js')], { cwd });
    expect(readdirSync(join(cwd, 'dist'), { recursive: true }).sort()).toEqual(['cli', 'cli/main.d.ts', 'cli/main.js']);
    expect(execFileSync(join(cwd, 'dist/cli/main.js'), { encoding: 'utf8' })).toBe('ran\n');
  });
});
