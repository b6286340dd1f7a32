import { expect, test } from 'vitest';
import { refuseOpenHost } from '../../src/start-server.js';

const OPEN_HOSTS = ['0.0.0.0', '::', '', '192.0.2.1', '127.0.0.1.example.com', 'localhost.example.com'];

test.each(['127.0.0.1', '127.8.0.2', '::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1', 'LocalHost'])(
  '%s needs no auth',
  (host) => {
    expect(() => refuseOpenHost(host, {})).not.toThrow();
  },
);

test.each(OPEN_HOSTS)('"%s" is refused until auth is set, if only to none', (host) => {
  expect(() => refuseOpenHost(host, {})).toThrow(/^auth: is not set.*auth: none/);
  expect(() => refuseOpenHost(host, { auth: 'none' })).not.toThrow();
  expect(() => refuseOpenHost(host, { auth: { apiKeys: ['key'], adminKeys: [] } })).not.toThrow();
});
