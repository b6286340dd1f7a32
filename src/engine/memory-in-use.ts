import { getHeapStatistics } from 'node:v8';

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
