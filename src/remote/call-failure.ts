interface Details {
  /** `unavailable` is retried; `refused` (a wrong key, a bad request) and `invalid_reply` are not. */
  readonly kind: 'unavailable' | 'refused' | 'invalid_reply';
  /** The source is up but wants fewer calls, which is no reason to open the breaker. */
  readonly throttled?: boolean;
  readonly retryAfterMs?: number;
  /** For the log: status, code, request id. Nothing secret. */
  readonly logged?: Readonly<Record<string, unknown>>;
}

/** Why one attempt at a call failed. The message reaches callers, so it quotes nothing that the source said. */
export class CallFailure extends Error {
  readonly code: `source_${Details['kind']}`;
  readonly details: Details;

  constructor(message: string, details: Details) {
    super(message);
    this.code = `source_${details.kind}`;
    this.details = details;
  }
}
