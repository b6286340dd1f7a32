import { AttacheError } from '../model/errors.js';

interface ProgressLine {
  show(text: string): void;
  clear(): void;
}

const LOG_EVERY_MS = 2000;

/** One line that rewrites itself on a terminal. A log gets a line every few seconds instead. */
export function createProgressLine(stream: NodeJS.WriteStream): ProgressLine {
  if (stream.isTTY) {
    return { show: (text) => stream.write(`\r\x1b[K${text}`), clear: () => stream.write('\r\x1b[K') };
  }
  let due = 0;
  return {
    show(text) {
      if (performance.now() < due) return;
      due = performance.now() + LOG_EVERY_MS;
      stream.write(`${text}\n`);
    },
    clear() {},
  };
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** The error's message. Unlike an HTTP caller, someone at a terminal may see the database's own message. */
export function reasonOf(error: unknown): string {
  const shown = error instanceof AttacheError && error.code === 'internal' ? (error.cause ?? error) : error;
  return (shown instanceof Error ? shown.message : String(shown)).replace(/\.$/, '');
}
