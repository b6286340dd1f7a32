import { BlockList, isIP } from 'node:net';
import type { Settings } from '../config/settings.js';
import { configError } from '../model/errors.js';
import { quoted } from '../model/suggest.js';

function isLoopback(host: string): boolean {
  const family = isIP(host);
  if (family === 0) return host.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** Keeps a forgotten `auth` from showing the database to the network. */
export function refuseOpenHost(host: string, settings: Pick<Settings, 'auth'>): void {
  if (settings.auth !== undefined || isLoopback(host)) return;
  throw configError(
    'auth',
    `is not set, so anyone who can reach ${quoted(host)} could read every record. ` +
      'Add apiKeys or jwt, listen on 127.0.0.1, or write "auth: none" if something in front checks callers.',
  );
}
