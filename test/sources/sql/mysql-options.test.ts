import { describe, expect, it } from 'vitest';
import { connectionOptions } from '../../../src/sources/sql/mysql/options.js';

const tlsFor = (parameters: string) => connectionOptions(`mysql://me@db/app?${parameters}`).ssl;

describe('TLS in a MySQL URL', () => {
  it.each([
    '',
    'ssl=',
    'ssl=false',
    'ssl=0',
    'useSSL=false',
    'sslmode=prefer',
    'ssl-mode=DISABLED',
    'ssl-mode=DISABLED&ssl-ca=ca.pem',
  ])('is off for "%s"', (parameters) => {
    expect(tlsFor(parameters)).toBeFalsy();
  });

  it.each([
    'ssl-mode=REQUIRED',
    'SslMode=Required',
    'ssl=require',
    'sslaccept=accept_invalid_certs',
    'tls=skip-verify',
    'ssl-mode=REQUIRED&ssl=false',
  ])('takes any certificate for "%s"', (parameters) => {
    expect(tlsFor(parameters)).toEqual({ rejectUnauthorized: false });
  });

  it.each(['ssl-mode=VERIFY_CA', 'sslmode=verify-ca&useSSL=false'])('checks the issuer for "%s"', (parameters) => {
    expect(tlsFor(parameters)).toEqual({ verifyIdentity: false });
  });

  it.each([
    'ssl=true',
    'ssl=TRUE',
    'ssl=1',
    'tls=true',
    'useSSL=true',
    'requireSSL=true',
    'sslaccept=strict',
    'ssl_mode=VERIFY_IDENTITY',
    'ssl-mode=misspelt',
    'ssl-ca=ca.pem',
    'ssl=true&ssl-mode=REQUIRED',
  ])('checks the issuer and the host for "%s"', (parameters) => {
    expect(tlsFor(parameters)).toEqual({ verifyIdentity: true });
  });

  it("may be the library's own options, or its profile", () => {
    expect(tlsFor('ssl={"ca":"PEM"}&ssl-mode=DISABLED')).toEqual({ ca: 'PEM' });
    expect(tlsFor('ssl=Amazon+RDS')).toBe('Amazon RDS');
  });
});
