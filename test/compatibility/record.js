// Runs the cases against a built checkout of a release, and keeps its answers to those that have no recording yet.
import { execFileSync, spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';

function refuse(reason) {
  console.error(reason);
  process.exit(1);
}

const [path, ...vitestArgs] = process.argv.slice(2);
if (!path) refuse('Usage: node test/compatibility/record.js PATH [vitest options]');

const root = realpathSync(join(import.meta.dirname, '../..'));
const release = realpathSync(path);
const git = (...args) => execFileSync('git', args, { cwd: release, encoding: 'utf8' }).trim();
if (release === root) refuse('Answers come from a release, never from the code under test. Name another checkout.');
if (git('status', '--porcelain')) refuse(`${release} has uncommitted changes, so it is no release.`);

const env = {
  ...process.env,
  ATTACHE_RECORD_FROM: release,
  ATTACHE_RECORD_COMMIT: git('rev-parse', '--short=7', 'HEAD'),
};
const run = (...args) => spawnSync('npx', args, { cwd: root, env, stdio: 'inherit' }).status ?? 1;
const tested = run('vitest', 'run', 'test/compatibility', ...vitestArgs);
const formatted = run('biome', 'format', '--write', 'test/compatibility/recorded');
process.exitCode = tested || formatted;
