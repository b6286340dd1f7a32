import type { AttacheError } from '../model/errors.js';

/** An AbortController at a fraction of the cost, since most requests never need its signal. */
export class CancelToken {
  reason: AttacheError | undefined;
  #listeners: Set<(reason: AttacheError) => void> | undefined;
  #controller: AbortController | undefined;

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = new AbortController();
      this.#controller = controller;
      this.onCancel((reason) => controller.abort(reason));
    }
    return this.#controller.signal;
  }

  /** Returns the function that stops listening. */
  onCancel(listener: (reason: AttacheError) => void): () => void {
    if (this.reason) listener(this.reason);
    this.#listeners ??= new Set();
    this.#listeners.add(listener);
    return () => this.#listeners?.delete(listener);
  }

  cancel(reason: AttacheError): void {
    if (this.reason) return;
    this.reason = reason;
    for (const listener of [...(this.#listeners ?? [])]) listener(reason);
  }

  /** For work that cannot be stopped, such as the user's code: stops waiting for it. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = this.onCancel(reject);
      work.then(resolve, reject).finally(stop);
    });
  }
}
