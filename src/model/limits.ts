export interface Limits {
  readonly pageSize: number;
  readonly depth: number;
  readonly includes: number;
  readonly conditions: number;
  readonly records: number;
  readonly scan: number;
  readonly calls: number;
  /** Milliseconds. */
  readonly timeout: number;
  readonly upstreamBytes: number;
  readonly responseBytes: number;
  readonly fileBytes: number;
  readonly cacheBytes: number;
}

const MIB = 1024 * 1024;

export const DEFAULT_LIMITS: Limits = {
  pageSize: 1000,
  depth: 6,
  includes: 30,
  conditions: 100,
  records: 100_000,
  scan: 10_000,
  calls: 250,
  timeout: 10_000,
  upstreamBytes: 16 * MIB,
  responseBytes: 64 * MIB,
  fileBytes: 256 * MIB,
  cacheBytes: 64 * MIB,
};
