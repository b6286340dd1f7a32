import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../model/logger.js';

interface WatchOptions<T> {
  readonly path: string;
  load(): Promise<T>;
  /** Puts a value in service. It may throw to refuse it. */
  onLoad(value: T): void;
  readonly logger: Logger;
}

// Polling, unlike fs.watch, sees through renames, swapped links, and network and container mounts.
const POLL_MS = 200;
const POLLS_TO_SETTLE = 3;
/** A row cut within its last cell looks whole, so its writer gets this long to go on. */
const POLLS_TO_SETTLE_MID_LINE = 25;
const POLLS_TO_REPORT_GROWTH = 8;
/** File times advance in steps, within which a second write would go unseen. */
const CLOCK_STEP_MS = 20;

/** After these the load is tried again, even if the file has not changed. */
const TRANSIENT_ERRORS = new Set(['EMFILE', 'ENFILE', 'EIO', 'EBUSY', 'EAGAIN', 'ESTALE']);

interface FileState {
  /** Differs after any write, rename, deletion or change of a link's target. */
  readonly version: string;
  readonly inode?: bigint;
  readonly changedAt?: number;
}

async function fileState(path: string): Promise<FileState> {
  try {
    const { dev, ino, size, mtimeNs, ctimeNs, ctimeMs } = await stat(path, { bigint: true });
    return { version: [dev, ino, size, mtimeNs, ctimeNs].join(), inode: ino, changedAt: Number(ctimeMs) };
  } catch (error) {
    return { version: String((error as NodeJS.ErrnoException).code) };
  }
}

/** Whether the file stops elsewhere than after a line or a JSON value. */
async function endsMidLine(path: string): Promise<boolean> {
  try {
    const start = Math.max(0, (await stat(path)).size - 2);
    const tail = await buffer(createReadStream(path, { start, end: start + 1 }));
    return tail.length > 0 && !/[\r\n\]}]\0?$/.test(tail.toString('latin1'));
  } catch {
    // Loading it will say why it cannot be read.
    return false;
  }
}

/**
 * Loads the file, then again whenever it has changed and come to rest. Rejects if the first load fails;
 * a later failure is logged, and leaves what was loaded before in service.
 */
export async function watchFile<T>({ path, load, onLoad, logger }: WatchOptions<T>): Promise<{ close(): void }> {
  let seen = await fileState(path);
  if (Date.now() - (seen.changedAt ?? 0) < CLOCK_STEP_MS) await sleep(CLOCK_STEP_MS);
  onLoad(await load());

  let served = { inode: seen.inode, midLine: await endsMidLine(path) };
  let handled = seen.version;
  let pollsAtRest = 0;
  let pollsWaiting = 0;
  let lastReason: string | undefined;
  let closed = false;

  function warnOnce(reason: string): void {
    if (closed || reason === lastReason) return;
    lastReason = reason;
    logger.warn({ file: path, reason }, `Still serving the last good data. ${reason}`);
  }

  async function reload(state: FileState): Promise<void> {
    const midLine = await endsMidLine(path);
    const cutShort = midLine && !served.midLine && state.inode === served.inode;
    if (cutShort && pollsAtRest < POLLS_TO_SETTLE_MID_LINE) {
      return warnOnce(`${path}: the last line has no line end, so it may be half written.`);
    }
    const value = await load();
    if ((await fileState(path)).version !== state.version || closed) return;
    onLoad(value);
    handled = state.version;
    served = { inode: state.inode, midLine };
    logger.info({ file: path }, 'Reloaded a changed file.');
  }

  async function poll(): Promise<void> {
    const state = await fileState(path);
    pollsAtRest = state.version === seen.version ? pollsAtRest + 1 : 0;
    seen = state;
    if (state.version === handled) {
      pollsWaiting = 0;
      lastReason = undefined;
    } else if (pollsAtRest >= POLLS_TO_SETTLE && !closed) {
      await reload(state);
    } else {
      pollsWaiting++;
      if (pollsWaiting === POLLS_TO_REPORT_GROWTH) warnOnce(`${path}: the file is still being written.`);
    }
  }

  function onError(error: Error): void {
    if (!TRANSIENT_ERRORS.has((error?.cause as NodeJS.ErrnoException | undefined)?.code ?? '')) handled = seen.version;
    warnOnce(error?.message ?? String(error));
  }

  const timer = setTimeout(async () => {
    await poll().catch(onError);
    if (!closed) timer.refresh();
  }, POLL_MS).unref();

  return {
    close(): void {
      closed = true;
      clearTimeout(timer);
    },
  };
}
