import { quoted } from '../model/suggest.js';
import type { Address } from '../start-server.js';

export const ADDRESS_FLAGS = { host: { type: 'string' }, port: { type: 'string' } } as const;

const HIGHEST_PORT = 65_535;

/** A flag wins over the environment, and that over `.env`. A blank one is unset: to Node, no host means every host. */
export function chooseAddress(
  flags: { readonly host?: string; readonly port?: string },
  envFile: Readonly<Record<string, string>> = {},
): Address {
  const host = flags.host?.trim() || process.env.HOST?.trim() || envFile.HOST?.trim() || '127.0.0.1';
  const port = flags.port?.trim() || process.env.PORT?.trim() || envFile.PORT?.trim() || '3000';
  if (!/^\d+$/.test(port) || Number(port) > HIGHEST_PORT) {
    throw new Error(
      `${flags.port ? '--port' : 'PORT'} must be a number from 0 to ${HIGHEST_PORT}, not ${quoted(port)}.`,
    );
  }
  return { host: host.replace(/^\[(.+)\]$/, '$1'), port: Number(port) };
}
