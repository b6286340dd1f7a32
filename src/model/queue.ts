/**
 * A first-in, first-out list whose members come and go with each request. A long-lived Set would be slower: in V8 its
 * outgrown tables still point to former members, which keeps them and their rows until a full garbage collection.
 */
export class Queue<T> {
  readonly #members: T[] = [];

  get size(): number {
    return this.#members.length;
  }

  add(member: T): void {
    this.#members.push(member);
  }

  delete(member: T): void {
    const at = this.#members.indexOf(member);
    if (at === 0) this.#members.shift();
    else if (at > 0) this.#members.splice(at, 1);
  }

  takeFirst(): T | undefined {
    return this.#members.shift();
  }

  /** A copy, so that members may leave during a loop over it. */
  all(): T[] {
    return [...this.#members];
  }
}
