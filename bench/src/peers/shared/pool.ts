import pg from 'pg';
import { env } from './env.js';

// Idle connections stay, or a peer would lose its prepared statements while the others take their turns.
export const pool = new pg.Pool({ connectionString: env('DATABASE_URL'), max: 10, idleTimeoutMillis: 0 });
