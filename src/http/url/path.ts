import type { Resource } from '../../model/resource.js';
import { decode } from './decode.js';

export function queryStringOf(url: string): string {
  const mark = url.indexOf('?');
  return mark < 0 ? '' : url.slice(mark + 1);
}

/**
 * Makes the function that gives a URL's segments below `base`, still escaped. The router's parameters will not do:
 * they cannot tell `%2C` from a comma, and a host application may keep them to 100 characters.
 */
export function segmentsBelow(base: string): (url: string) => string[] {
  const depth = base.split('/').filter((segment) => segment !== '').length;
  const pattern = new RegExp(`^(?:https?://[^/?]*)?(?:/+[^/?]+){${depth}}/([^?]*)`, 'i');
  return (url) => {
    const segments = (pattern.exec(url)?.[1] ?? '').split('/');
    if (segments.at(-1) === '') segments.pop();
    return segments;
  };
}

export function parseId(segment: string, resource: Resource): string | string[] {
  return resource.shape.id.length > 1 ? segment.split(',').map(decode) : decode(segment);
}
