import { connect } from 'node:net';

export interface LoadRequest {
  readonly path: string;
  /** The size of the answer that was checked. A shorter one has lost records. */
  readonly leastBytes: number;
}

export interface Load {
  readonly port: number;
  readonly connections: number;
  readonly seconds: number;
  readonly signal: AbortSignal;
  next(): LoadRequest;
}

export interface LoadResult {
  /** Milliseconds, for each good answer. */
  readonly latencies: number[];
  readonly failures: string[];
  readonly perSecond: number;
}

const SILENCE_MS = 30_000;

// Bodies are counted and never copied or parsed: the generator shares its cores with what it measures.
function keepAsking(load: Load, until: number, latencies: number[], failures: string[]): Promise<void> {
  const buffer = Buffer.allocUnsafe(256 * 1024);
  let ask: LoadRequest;
  let sentAt = 0;
  let head = '';
  let bodyBytes = 0;
  let awaited: number | undefined;

  function send(): void {
    ask = load.next();
    head = '';
    awaited = undefined;
    sentAt = performance.now();
    socket.write(`GET ${ask.path} HTTP/1.1\r\nHost: 127.0.0.1:${load.port}\r\n\r\n`);
  }

  /** Gives how much of the body is still to come, once the head is whole. */
  function readHead(length: number): number | undefined {
    const before = head.length;
    head += buffer.toString('latin1', 0, Math.min(length, 2048));
    const end = head.indexOf('\r\n\r\n');
    if (end < 0) return undefined;
    bodyBytes = Number(/\r\ncontent-length: (\d+)/i.exec(head)?.[1]);
    if (Number.isNaN(bodyBytes)) socket.destroy(new Error(`${ask.path} was answered with no Content-Length.`));
    return end + 4 + bodyBytes - before - length;
  }

  function receive(length: number): boolean {
    awaited = awaited === undefined ? readHead(length) : awaited - length;
    if (awaited !== 0) return true;
    const now = performance.now();
    if (head.startsWith('HTTP/1.1 200') && bodyBytes >= ask.leastBytes) latencies.push(now - sentAt);
    else failures.push(`${ask.path} gave status ${head.slice(9, 12)} and ${bodyBytes} bytes`);
    if (now < until && !load.signal.aborted) send();
    else socket.destroy();
    return true;
  }

  const socket = connect({ host: '127.0.0.1', port: load.port, noDelay: true, onread: { buffer, callback: receive } });
  socket.setTimeout(SILENCE_MS, () => socket.destroy(new Error(`No answer came in ${SILENCE_MS / 1000} s.`)));
  socket.on('connect', send).on('end', () => socket.destroy(new Error('The server closed a connection.')));
  return new Promise((resolve, reject) => socket.on('error', reject).on('close', () => resolve()));
}

/** Each connection asks again as soon as it is answered. The last answers are waited for, and their time counts. */
export async function runLoad(load: Load): Promise<LoadResult> {
  const latencies: number[] = [];
  const failures: string[] = [];
  const started = performance.now();
  const until = started + load.seconds * 1000;
  await Promise.all(Array.from({ length: load.connections }, () => keepAsking(load, until, latencies, failures)));
  load.signal.throwIfAborted();
  return { latencies, failures, perSecond: (latencies.length * 1000) / (performance.now() - started) };
}
