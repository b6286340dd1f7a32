import type { HttpSettings } from '../../config/settings.js';
import { configError, toAttacheError } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import type { Row } from '../../model/record.js';
import { CallFailure } from '../../remote/call-failure.js';
import { type Lookup, type Origin, type OriginJob, openShape } from '../../remote/origin.js';
import { deniesAccess, getJson } from './get-json.js';
import { requestHeaders } from './headers.js';
import { keyText, type ListOptions, readList } from './read-list.js';
import { parseUrlTemplate, toBatches, urlFor } from './url-template.js';

// If all lists began at once, their first pages could use up the request's calls and leave no list complete.
const LISTS_AT_ONCE = 20;

interface HttpOriginOptions {
  readonly id: readonly string[];
  /** The most that one reply may hold. */
  readonly maxBytes: number;
}

/** Records from a JSON API. Throws a configuration error if the settings cannot work. */
export function createHttpOrigin(name: string, settings: HttpSettings, { id, maxBytes }: HttpOriginOptions): Origin {
  const { url, batch, records, next } = settings;
  const key = `resources.${name}.http`;
  const template = parseUrlTemplate(`${key}.url`, url);
  const { fields } = template;
  if (batch !== undefined && fields.length > 1) {
    throw configError(`${key}.batch`, `needs a URL with one placeholder, but this one has ${fields.join(' and ')}.`);
  }
  const headers = requestHeaders(`${key}.headers`, settings.headers, template.base);
  const matchedBy = batch === undefined ? undefined : fields[0];
  const options: ListOptions = { headers, maxBytes, records, next, matchedBy };

  async function loadBatch(lookups: readonly Lookup[], job: OriginJob): Promise<void> {
    try {
      const target = urlFor(template, lookups);
      const rows = target === undefined ? [] : await readList(target, options, job);
      const answerTo = matchedBy ? matcher(rows, matchedBy) : () => rows;
      for (const lookup of lookups) job.deliver(lookup, answerTo(lookup));
    } catch (error) {
      for (const lookup of lookups) job.deliver(lookup, toAttacheError(error));
    }
  }

  return {
    kind: 'http',
    shape: openShape(id),
    identity: JSON.stringify([url, [...headers], matchedBy, records, next]),
    family: `http ${name}`,
    askedBy: fields.join(' and '),
    keyFields: (offered) => (fields.every((field) => offered.includes(field)) ? fields : undefined),

    async load(lookups, job) {
      // The workers share one iterator, so each batch goes to one of them.
      const waiting = toBatches(template, lookups, batch ?? 1).values();
      const work = async (): Promise<void> => {
        for (const each of waiting) {
          job.signal.throwIfAborted();
          await loadBatch(each, job);
        }
      };
      await Promise.all(Array.from({ length: LISTS_AT_ONCE }, work));
    },

    probe: (job) =>
      job.call(async (signal) => {
        await getJson(template.fill(() => ['0']) as string, options, signal).catch((error: unknown) => {
          if (!refusesKey(error)) throw error;
        });
      }),
  };
}

function matcher(rows: readonly Row[], field: string): (lookup: Lookup) => readonly Row[] {
  const groups = new Map<string | null, Row[]>();
  for (const row of rows) ensure(groups, keyText(row, field), () => []).push(row);
  return (lookup) => groups.get(String(lookup[field])) ?? [];
}

/** The probe's key is made up, so an API that refuses it has still been reached. */
function refusesKey(error: unknown): boolean {
  return error instanceof CallFailure && error.code === 'source_refused' && !deniesAccess(error.details.logged?.status);
}
