// The entry point of a child process. SQLite blocks the thread that runs it, and only a process can be stopped midway.
import { Worker } from 'node:worker_threads';
import { isObject } from '../../../model/field.js';
import { codeOf, messageOf } from '../connections/failures.js';
import type { Opening, Reply, Request } from './messages.js';
import type { Session } from './session.js';

// The main thread cannot notice that the parent has died while it is deep in a statement.
const ORPHAN_WATCH = `
  setInterval(() => {
    if (process.ppid !== ${Number(process.argv[2])}) process.kill(process.pid, 'SIGKILL');
  }, 500);`;

let opening: Opening | undefined;
let session: Session | undefined;

async function answer(request: Request): Promise<Reply> {
  if (request.kind === 'open') opening = request;
  if ((request.kind === 'run' || request.kind === 'describe') && session?.isOutdated()) {
    session.close();
    session = undefined;
  }
  if (!opening) throw new Error('No database has been opened');
  // Imported here so that a native library that fails to load is reported like any other failure.
  session ??= (await import('./session.js')).openSession(opening);
  return request.kind === 'open' ? { rows: [] } : session.answer(request);
}

function failed(error: unknown): Reply {
  const onConnect = isObject(error) && typeof error.onConnect === 'number' ? error.onConnect : undefined;
  return { rows: [], failure: { message: messageOf(error), code: codeOf(error), onConnect } };
}

process.on('message', async (request: Request) => process.send?.(await answer(request).catch(failed)));
process.on('disconnect', () => process.exit());
// A signal to the whole service must leave the parent time to finish its requests.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
new Worker(ORPHAN_WATCH, { eval: true }).unref();
