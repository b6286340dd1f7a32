import type { ConnectionOptions } from 'mysql2';
import { malformedUrl } from '../connections/failures.js';
import { jsonOrText } from '../connections/values.js';
import { tlsOption } from './tls.js';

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
