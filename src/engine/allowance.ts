import { setImmediate } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { AttacheError } from '../model/errors.js';
import type { Limits } from '../model/limits.js';
import { CancelToken } from './cancel-token.js';

// Remote calls end early, which leaves time to load and send what they gave.
const REMOTE_SHARE = 0.9;
const LONGEST_TURN_MS = 15;
const BYTES_OF_AN_EMPTY_ROW = 100;
// Smaller amounts are not reported to `MemoryInUse`, so that a small request costs it nothing.
const HOLDING_STEP = 256 * 1024;

export function tooMany(limits: Limits): AttacheError {
  const problem = `The answer would hold more than ${limits.records} records (limits.records).`;
  return new AttacheError('limit_exceeded', `${problem} Lower \`limit\`, give includes a \`limit\`, or include less.`);
}

export function tooLarge(limits: Limits): AttacheError {
  const problem = `The answer would be larger than ${limits.responseBytes} bytes (limits.responseBytes).`;
  return new AttacheError('limit_exceeded', `${problem} Ask for fewer records, or for fewer \`fields\`.`);
}

/** The time, calls and memory that a request may spend, shared with the reads that its scopes and links make. */
export class Allowance {
  readonly limits: Limits;
  readonly deadline = new CancelToken();
  readonly remoteDeadline = new CancelToken();
  readonly #mostRows: number;
  readonly #memory: MemoryInUse;
  #held = 0;
  #timer: NodeJS.Timeout;
  #turnBegan = performance.now();
  #calls = 0;
  #rows = 0;
  #keys = 0;
  #bytes = 0;
  #replyBytes = 0;

  constructor(limits: Limits, memory: MemoryInUse) {
    this.#memory = memory;
    this.limits = limits;
    // Besides what it shows, a request reads rows for filters and for the middle of chains.
    this.#mostRows = limits.records + Math.max(limits.records, limits.scan) + limits.pageSize;
    const { timeout } = limits;
    this.#timer = setTimeout(() => {
      const problem = `The request ran out of time (limits.timeout is ${timeout} ms).`;
      const reason = new AttacheError('timeout', `${problem} Ask again, or ask for less.`);
      this.#timer = setTimeout(() => this.deadline.cancel(reason), timeout * (1 - REMOTE_SHARE));
      this.remoteDeadline.cancel(reason);
    }, timeout * REMOTE_SHARE);
  }

  spendCall(): void {
    if (this.#calls++ < this.limits.calls) return;
    const problem = `The request needs more than ${this.limits.calls} remote calls (limits.calls).`;
    const mend = 'Ask again, as what was fetched is cached, or narrow the request.';
    throw new AttacheError('calls_exhausted', `${problem} ${mend}`);
  }

  requireRoom(rows: number): void {
    if (this.#rows + rows > this.#mostRows) throw tooMany(this.limits);
  }

  spendRows(rows: number, bytes = 0): void {
    this.requireRoom(rows);
    this.#rows += rows;
    this.#bytes += bytes;
    if (this.#bytes > this.limits.responseBytes) throw tooLarge(this.limits);
    this.#hold();
  }

  /** Like calls and time, running out of these fails only the parents that were waiting. */
  spendReplyBytes(bytes: number): void {
    const { responseBytes } = this.limits;
    if (this.#replyBytes + bytes > responseBytes) {
      const problem = `The replies to this request are together larger than ${responseBytes} bytes (limits.responseBytes).`;
      const mend = 'Ask for fewer parents, or lower limits.upstreamBytes so that one reply cannot take so much.';
      throw new AttacheError('bytes_exhausted', `${problem} ${mend}`);
    }
    this.#replyBytes += bytes;
    this.#hold();
  }

  #hold(): void {
    const bytes = this.#bytes + this.#replyBytes + this.#rows * BYTES_OF_AN_EMPTY_ROW;
    if (bytes - this.#held <= HOLDING_STEP) return;
    this.#held = bytes;
    if (this.#memory.hold(this, bytes)) return;
    const problem = 'Too many large requests are in progress.';
    const reason = new AttacheError('overloaded', `${problem} Ask again soon, or for less.`);
    this.end(reason);
    throw reason;
  }

  /** For the items of lists and the middles of chains, which take memory whether or not they lead to a record. */
  spendKeys(keys: number): void {
    this.#keys += keys;
    if (this.#keys > this.#mostRows) throw tooMany(this.limits);
  }

  /** Whether work in memory has kept other requests waiting long enough. */
  get shouldYield(): boolean {
    return performance.now() - this.#turnBegan > LONGEST_TURN_MS;
  }

  /** Lets them run. */
  async yield(): Promise<void> {
    await setImmediate();
    this.#turnBegan = performance.now();
    if (this.deadline.reason) throw this.deadline.reason;
  }

  /** With a reason, also stops whatever is still running. */
  end(reason?: AttacheError): void {
    clearTimeout(this.#timer);
    this.#memory.release(this);
    // A load that others share, or a refresh, may go on spending after the request. That must not hold memory again.
    this.#held = Infinity;
    if (!reason) return;
    this.remoteDeadline.cancel(reason);
    this.deadline.cancel(reason);
  }
}

// Rows take some times their size as objects, and again as text.
const SHARE_OF_HEAP = 1 / 5;

/** The bytes that large requests hold. Each keeps to its limits, but together they could still exhaust the heap. */
export interface MemoryInUse {
  /** False if there is no room. The largest holder always has room, so that one request finishes. */
  hold(holder: object, bytes: number): boolean;
  release(holder: object): void;
}

export function createMemoryInUse(): MemoryInUse {
  const most = getHeapStatistics().heap_size_limit * SHARE_OF_HEAP;
  const held = new Map<object, number>();
  return {
    hold(holder, bytes) {
      const all = [...held.set(holder, bytes).values()];
      return all.reduce((sum, each) => sum + each) <= most || all.every((each) => each <= bytes);
    },
    release: (holder) => void held.delete(holder),
  };
}
