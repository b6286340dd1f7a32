interface Progress {
  show(text: string): void;
  clear(): void;
}

const LOG_EVERY_MS = 2000;

/** One line that rewrites itself on a terminal. A log gets a line every few seconds instead. */
export function createProgress(stream: NodeJS.WriteStream): Progress {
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
