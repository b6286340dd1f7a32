import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { onTestFinished } from 'vitest';

export const LONG_SLUG = 'x'.repeat(3000);

const SCHEMA = `
  CREATE TABLE users (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, born DATE, seen_at TIMESTAMP, active BOOLEAN NOT NULL, avatar BLOB,
    prefs JSON, lat REAL, lng REAL, password_hash TEXT, salary_band TEXT
  );
  INSERT INTO users VALUES
    (1, 'Ada', '1975-05-11', '2024-05-11 09:30:00', 1, x'90', '{"theme":"dark"}', 51.5, 0, 'hash', 'A'),
    (2, 'Smith, Jo', NULL, NULL, 0, NULL, NULL, NULL, NULL, 'hash', 'B'),
    (1000000000000000003, 'Zoë', NULL, NULL, 1, NULL, NULL, NULL, NULL, 'hash', 'C');
  CREATE TABLE posts (id INTEGER PRIMARY KEY, user_id INTEGER, title TEXT NOT NULL);
  INSERT INTO posts VALUES (1, 1, 'First'), (2, 1, 'Second'), (3, 2, 'Third');
  CREATE TABLE roles (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
  INSERT INTO roles VALUES (1, 'editor');
  CREATE TABLE role_user (user_id INTEGER, role_id INTEGER, since DATE NOT NULL);
  INSERT INTO role_user VALUES (1, 1, '2020-01-01');
`;

/** A small configuration with one of each thing that changes a route or the document. */
export function createShop() {
  const folder = mkdtempSync(join(tmpdir(), 'attache-http-'));
  const file = join(folder, 'shop.db');
  const execute = (sql) => new Database(file).exec(sql).close();
  execute(SCHEMA);
  const point = { lat: 'lat', lng: 'lng' };
  const config = {
    database: `sqlite:${file}`,
    resources: {
      users: {
        table: 'users',
        hidden: ['salary_band'],
        relations: {
          posts: { many: 'posts', match: { id: 'user_id' } },
          roles: { many: 'roles', pivot: { table: 'role_user', from: 'user_id', to: 'role_id', fields: ['since'] } },
          shops: { many: 'shops', near: { from: point, to: point, within: '1km' } },
          credit: { one: 'credits', match: { id: 'id' } },
        },
      },
      posts: {
        table: 'posts',
        relations: { author: { one: 'users', match: { user_id: 'id' } }, nearby: { through: ['author', 'shops'] } },
      },
      roles: { table: 'roles', expose: false },
      shops: { data: [{ id: 1, name: 'Corner', lat: 51.501, lng: 0 }] },
      likes: {
        data: [
          { id: 1, kind: 'post', of: 1 },
          { id: 2, kind: 'shop', of: 1 },
        ],
        relations: { subject: { morph: { type: 'kind', id: 'of', to: { post: 'posts', shop: 'shops' } } } },
      },
      pages: { id: 'slug', data: ['a/b#1?x', 'a,b', '100%', 'lookup', LONG_SLUG].map((slug) => ({ slug })) },
      stock: {
        id: ['shelf', 'item'],
        data: [
          { shelf: 'a,b', item: 'c', units: 1 },
          { shelf: 'a', item: 'b,c', units: 2 },
        ],
      },
      credits: {
        source: { fetch: async (keys) => keys.map(({ id }) => (id === 2 ? new Error('down') : { id, points: 5 })) },
      },
      audit: { data: [{ id: 1, internal_note: 'unreachable' }], expose: false },
    },
  };
  return { config, execute, remove: () => rmSync(folder, { recursive: true }) };
}

/** A configuration whose `/items?include=detail` waits until `release` is called. */
export function createHeld() {
  const signals = [];
  let release = () => {};
  const released = new Promise((resolve) => {
    release = resolve;
  });
  async function fetch(keys, { signal }) {
    signals.push(signal);
    await released;
    return keys;
  }
  const config = {
    limits: { timeout: '50s' },
    resources: {
      items: { data: [{ id: 1 }], relations: { detail: { one: 'details', match: { id: 'id' } } } },
      details: { source: { fetch } },
    },
  };
  return { config, signals, release };
}

export function recordingLogger() {
  const lines = [];
  const at = (level) => (details, message) => lines.push({ level, message, ...details });
  return { lines, info: at('info'), warn: at('warn'), error: at('error') };
}

/** Serves on loopback until the test ends, and gives the address. */
export async function serveLocally(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}
