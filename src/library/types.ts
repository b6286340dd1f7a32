import type { IncludeError } from '../engine/output/failures.js';
import type { ReadQuery } from '../model/reader.js';
import type { Claims } from '../model/source.js';

export interface Envelope<Data> {
  data: Data;
  meta: { next?: string | null; total?: number; stale?: string[]; plan?: unknown[] };
  errors?: IncludeError[];
}

export interface ReadOptions {
  readonly claims?: Claims;
}

export type AnyRecord = Record<string, unknown>;

export interface Reader {
  list(resource: string, query?: ReadQuery, options?: ReadOptions): Promise<Envelope<AnyRecord[]>>;
  get(resource: string, id: unknown, query?: ReadQuery, options?: ReadOptions): Promise<Envelope<AnyRecord>>;
  lookup(
    resource: string,
    ids: readonly unknown[],
    query?: ReadQuery,
    options?: ReadOptions,
  ): Promise<Envelope<(AnyRecord | null)[]>>;
  related(
    resource: string,
    id: unknown,
    relation: string,
    query?: ReadQuery,
    options?: ReadOptions,
  ): Promise<Envelope<unknown>>;
  load(
    resource: string,
    rows: readonly object[],
    query?: ReadQuery,
    options?: ReadOptions,
  ): Promise<Envelope<AnyRecord[]>>;
}

export interface Attache extends Reader {
  invalidate(resource: string, id?: unknown): Promise<void>;
  close(): Promise<void>;
}
