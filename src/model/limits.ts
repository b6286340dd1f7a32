const MIB = 1024 * 1024;

export const DEFAULT_LIMITS = {
  pageSize: 1000,
  depth: 6,
  includes: 30,
  conditions: 100,
  records: 100_000,
  scan: 10_000,
  calls: 250,
  /** Milliseconds. */
  timeout: 10_000,
  upstreamBytes: 16 * MIB,
  responseBytes: 64 * MIB,
  fileBytes: 256 * MIB,
  cacheBytes: 64 * MIB,
};

export type Limits = Readonly<typeof DEFAULT_LIMITS>;
