import type { ConnectionOptions } from 'mysql2';
import { isObject } from '../../../model/record.js';
import { malformedUrl } from '../connections/failures.js';
import { jsonOrText } from '../connections/values.js';

/** The server allows some 16,000 in all, to all its clients. */
const MAX_PREPARED = 100;
/** Those of the library's options that a URL may set, besides `ssl`. The rest would change how values are read. */
const URL_OPTIONS = ['socketPath', 'compress', 'enableCleartextPlugin', 'allowPublicKeyRetrieval', 'serverPublicKey'];

function optionsInUrl(url: URL): ConnectionOptions {
  const given = Object.fromEntries(
    [...url.searchParams].filter(([key]) => URL_OPTIONS.includes(key)).map(([key, text]) => [key, jsonOrText(text)]),
  );
  return {
    host: decodeURIComponent(url.hostname.replace(/^\[|\]$/g, '')) || 'localhost',
    port: Number(url.port || 3306),
    user: decodeURIComponent(url.username) || url.searchParams.get('user') || undefined,
    password: decodeURIComponent(url.password) || url.searchParams.get('password') || undefined,
    database: decodeURIComponent(url.pathname.slice(1)) || undefined,
    socketPath: url.searchParams.get('socket') ?? undefined,
    ssl: tlsOption(url.searchParams),
    ...given,
  };
}

export function connectionOptions(url: string): ConnectionOptions {
  try {
    return {
      ...optionsInUrl(new URL(url)),
      charset: 'UTF8MB4_GENERAL_CI',
      rowsAsArray: true,
      dateStrings: true,
      jsonStrings: true,
      supportBigNumbers: true,
      flags: ['-LOCAL_FILES'],
      maxPreparedStatements: MAX_PREPARED,
      connectTimeout: 0,
      trace: false,
    };
  } catch {
    throw malformedUrl();
  }
}

// Names are compared in lower case, and without `-` and `_`.
const ABOUT_TLS = /^(?:use|require)?(?:ssl|tls)/;
const NAMES_A_MODE = /^(?:(?:use|require)?(?:ssl|tls)|sslmode|sslaccept)$/;

const OFF = /^(?:false$|0$|disable|prefer)/;
const ANY_CERTIFICATE = /^(?:require|accept_invalid|skip-verify)/;
const ANY_HOST = /^verify.ca$/;
const LIBRARY_PROFILE = 'Amazon RDS';

/**
 * Hosting services spell the demand for TLS in several ways, and none may be passed over in silence. So the strictest
 * wins, and what is not understood asks for every check.
 */
function tlsOption(parameters: URLSearchParams): ConnectionOptions['ssl'] {
  const own = jsonOrText(parameters.get('ssl') ?? '');
  if (isObject(own) || own === LIBRARY_PROFILE) return own;

  const given = [...parameters]
    .map(([name, value]) => ({ name: name.toLowerCase().replace(/[-_]/g, ''), value: value.toLowerCase() }))
    .filter(({ name, value }) => ABOUT_TLS.test(name) && value !== '');
  const modes = given.filter(({ name }) => NAMES_A_MODE.test(name)).map(({ value }) => value);
  if (modes.length === 0) return given.length > 0 ? { verifyIdentity: true } : undefined;

  const demands = modes.filter((mode) => !OFF.test(mode));
  if (demands.length === 0) return undefined;
  const checks = demands.filter((mode) => !ANY_CERTIFICATE.test(mode));
  if (checks.length === 0) return { rejectUnauthorized: false };
  return { verifyIdentity: !checks.every((mode) => ANY_HOST.test(mode)) };
}
