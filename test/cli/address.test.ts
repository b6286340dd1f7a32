import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { chooseAddress } from '../../src/cli/server-process.js';

describe('the address to listen on', () => {
  beforeEach(() => void vi.stubEnv('HOST', undefined).stubEnv('PORT', undefined));
  afterEach(() => void vi.unstubAllEnvs());

  it('is port 3000 on loopback by default', () => {
    expect(chooseAddress({})).toEqual({ host: '127.0.0.1', port: 3000 });
  });

  it('comes from a flag, else the environment, else .env', () => {
    const envFile = { HOST: 'file', PORT: '1' };
    expect(chooseAddress({}, envFile)).toEqual({ host: 'file', port: 1 });
    vi.stubEnv('HOST', 'environment').stubEnv('PORT', '2');
    expect(chooseAddress({}, envFile)).toEqual({ host: 'environment', port: 2 });
    expect(chooseAddress({ host: 'flag', port: '0' }, envFile)).toEqual({ host: 'flag', port: 0 });
  });

  it('stays on loopback when the host is blank', () => {
    vi.stubEnv('HOST', '');
    expect(chooseAddress({ host: ' ' }, { HOST: '' }).host).toBe('127.0.0.1');
  });

  it('may be IPv6 in brackets', () => {
    expect(chooseAddress({ host: '[::1]' }).host).toBe('::1');
  });

  it.each(['http', '65536', '-1', '80.5', '0x50'])('refuses the port %s, and says where it came from', (port) => {
    expect(() => chooseAddress({ port })).toThrow(`--port must be a number from 0 to 65535, not "${port}".`);
    expect(() => chooseAddress({}, { PORT: port })).toThrow(/^PORT must be/);
  });
});
