/**
 * Who is present, in order of arrival, for members that come and go with each request. A long-lived Set would be
 * slower: V8 chains the tables that it outgrows, so their former members outlive the young generation, rows and all.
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

  /** Removes the one who came first. */
  takeFirst(): T | undefined {
    return this.#members.shift();
  }

  /** A copy, so that members may leave while it is gone through. */
  all(): T[] {
    return [...this.#members];
  }
}
