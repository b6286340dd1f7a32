// The entry point of a child process. SQLite blocks the thread that runs it, and only a process can be stopped midway.
import { Worker } from 'node:worker_threads';
import { isObject } from '../../../model/record.js';
import { codeOf, messageOf } from '../connections/failures.js';
import type { Command, OpenOptions, Reply } from './messages.js';
import type { Session } from './session.js';

// The main thread cannot notice that the parent has died while it is deep in a statement.
const ORPHAN_WATCH = `
  setInterval(() => {
    if (process.ppid !== ${Number(process.argv[2])}) process.kill(process.pid, 'SIGKILL');
  }, 500);`;

let options: OpenOptions | undefined;
let session: Session | undefined;

async function answer(command: Command): Promise<Reply> {
  if (command.kind === 'open') options = command;
  if ((command.kind === 'run' || command.kind === 'describe') && session?.isOutdated()) {
    session.close();
    session = undefined;
  }
  if (!options) throw new Error('No database has been opened');
  // Imported here so that a native library that fails to load is reported like any other failure.
  session ??= (await import('./session.js')).openSession(options);
  return command.kind === 'open' ? { rows: [] } : session.answer(command);
}

function failed(error: unknown): Reply {
  const onConnect = isObject(error) && typeof error.onConnect === 'number' ? error.onConnect : undefined;
  return { rows: [], failure: { message: messageOf(error), code: codeOf(error), onConnect } };
}

process.on('message', async (command: Command) => process.send?.(await answer(command).catch(failed)));
process.on('disconnect', () => process.exit());
// A signal to the whole service must leave the parent time to finish its requests.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
new Worker(ORPHAN_WATCH, { eval: true }).unref();
