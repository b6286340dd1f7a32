import type { Database } from 'better-sqlite3';

export function registerFunctions(_db: Database, _timezone: string): void {}
