import type { Lookup } from '../../remote/origin.js';
import type { UrlTemplate } from './url-template.js';

// Half of the 8 kB at which common servers and proxies refuse a request line.
const MAX_URL_LENGTH = 4000;

export function urlFor(template: UrlTemplate, batch: readonly Lookup[]): string | undefined {
  return template.fill((field) => batch.map((lookup) => String(lookup[field])));
}

/** Groups lookups, at most `size` to a URL. */
export function toBatches(template: UrlTemplate, lookups: readonly Lookup[], size: number): Lookup[][] {
  const emptyLength = urlFor(template, [])?.length ?? 0;
  const batches: Lookup[][] = [];
  let current: Lookup[] | undefined;
  let length = 0;
  for (const lookup of lookups) {
    const alone = urlFor(template, [lookup]);
    // Most servers unescape before they split, and would count a value with a comma as several.
    if (alone === undefined || Object.values(lookup).some((value) => String(value).includes(','))) {
      batches.push([lookup]);
      continue;
    }
    const added = alone.length - emptyLength + 1;
    if (!current || current.length === size || length + added > MAX_URL_LENGTH) {
      current = [];
      batches.push(current);
      length = emptyLength;
    }
    current.push(lookup);
    length += added;
  }
  return batches;
}
