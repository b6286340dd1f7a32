import type { ParameterValues } from '../../model/condition.js';
import type { AttacheError } from '../../model/errors.js';
import type { Claims, FetchContext, Tally } from '../../model/source.js';
import type { CancelToken } from '../cancel-token.js';
import type { RequestState, Step } from '../request.js';

/**
 * What a source is told of the request. A class, because V8 keeps an object literal's getter in its old generation,
 * from where it would hold every row of the request until the next full collection.
 */
export class BatchContext implements FetchContext {
  readonly claims: Claims;
  readonly parameters: ParameterValues;
  readonly fresh: boolean;
  readonly tally: Tally;
  readonly #request: RequestState;
  readonly #deadline: CancelToken;

  constructor(request: RequestState, fresh: boolean, { tally, resource }: Step) {
    this.claims = request.caller.claims;
    this.parameters = request.parameters;
    this.fresh = fresh;
    this.tally = tally;
    this.#request = request;
    const { deadline, remoteDeadline } = request.allowance;
    this.#deadline = resource.source.capabilities.metered ? remoteDeadline : deadline;
  }

  get signal(): AbortSignal {
    return this.#deadline.signal;
  }

  onAbort(listener: (reason: AttacheError) => void): () => void {
    return this.#deadline.onCancel(listener);
  }

  spendCall(): void {
    this.#request.allowance.spendCall();
  }

  spendRow(bytes: number): void {
    this.#request.allowance.spendRows(1, bytes);
  }

  spendBytes(bytes: number): void {
    this.#request.allowance.spendReplyBytes(bytes);
  }

  forUserCode({ shared, signal }: { readonly shared: boolean; readonly signal: AbortSignal }): unknown {
    // A shared load outlives the request that began it, so it reads as nobody, on an allowance of its own.
    const anonymous = { claims: {}, pendingScopes: [], allowance: undefined };
    return this.#request.userContext({ ...(shared && anonymous), signal });
  }
}
