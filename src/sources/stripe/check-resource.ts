import { configError } from '../../model/errors.js';
import { quoted } from '../../model/suggest.js';
import { PAGE_SIZE } from './client.js';
import { KINDS, type StripeResource } from './object-kinds.js';

const DEEPEST_EXPANSION = 4;

/** Refuses at start-up what would fail every call, or contradict what Attaché itself sends. */
export function checkResource({ name, kind, params, expand }: StripeResource): void {
  const { listedBy } = KINDS[kind];
  const refuse = (key: string, problem: string): never => {
    throw configError(`resources.${name}.${key}`, problem);
  };
  if ('expand' in params) refuse('params.expand', 'write expand beside params, so that it applies to every call.');
  for (const param of ['starting_after', 'ending_before', 'ids', listedBy]) {
    if (param && param in params) {
      refuse(`params.${param}`, 'Attaché sets this itself. To keep records out, give the resource a scope.');
    }
  }
  const pageSize = Number(params.limit ?? PAGE_SIZE);
  if (!Number.isInteger(pageSize) || pageSize < 1 || pageSize > PAGE_SIZE) {
    refuse('params.limit', `found ${quoted(params.limit)}; this is the size of a page, from 1 to ${PAGE_SIZE}.`);
  }
  for (const path of expand) {
    if (path.startsWith('data.')) {
      refuse('expand', `write ${quoted(path.slice('data.'.length))}; Attaché adds "data." where Stripe needs it.`);
    }
    if (path.split('.').length > DEEPEST_EXPANSION) {
      refuse('expand', `${quoted(path)} is deeper than the ${DEEPEST_EXPANSION} levels that Stripe expands.`);
    }
  }
}

/** A list's `data.` takes up one of the levels. */
export function canList({ expand }: StripeResource): boolean {
  return expand.every((path) => path.split('.').length < DEEPEST_EXPANSION);
}
