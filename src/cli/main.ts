#!/usr/bin/env node
import { dispatch } from './commands.js';

// A reader that leaves early, as `head` does, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`attache: the output could not be written: ${error.message}\n`);
  process.exitCode = 1;
});

try {
  await dispatch(process.argv.slice(2));
} catch (error) {
  process.stderr.write(`attache: ${error instanceof Error ? error.message : error}\n`);
  process.exitCode = 1;
}

// A configuration in code may hold connections of its own, which would keep the process alive.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit();
