import { configError, quoted } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import { fieldOperand, plainField } from '../../query/operands.js';
import type { Lookup, Origin, OriginJob } from '../../remote/origin.js';
import { createBatch } from './batch.js';
import { loadById } from './by-id.js';
import { createKindClient, PAGE_SIZE } from './client.js';
import { createListShortcut } from './list-shortcuts.js';
import { listEach, loadAll } from './lists.js';
import { KINDS, type StripeResource } from './object-kinds.js';
import { shapeOf } from './shapes.js';
import { embeddedTags, familyOf } from './tags.js';
import type { Transport } from './transport.js';

const LONGEST_ID = 255;
const LONGEST_EMAIL = 512;
const DEEPEST_EXPANSION = 4;

const NEWEST_FIRST = [{ operand: fieldOperand(plainField('created', 'integer')), descending: true }];

/** Refuses at start-up what would fail every call, or contradict what Attaché itself sends. */
function checkResource({ name, kind, params, expand }: StripeResource): void {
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

interface StripeOriginOptions {
  readonly send: Transport;
  readonly identity: string;
  readonly logger: Logger;
}

export function createStripeOrigin(resource: StripeResource, { send, identity, logger }: StripeOriginOptions): Origin {
  checkResource(resource);
  const { name, kind, params, expand } = resource;
  const { listedBy } = KINDS[kind];
  // A list's `data.` takes up one of the levels.
  const listable = expand.every((path) => path.split('.').length < DEEPEST_EXPANSION);
  const keyFields = listedBy && listable ? ['id', listedBy] : ['id'];
  const tooDeep = 'Stripe cannot list with an expand of four levels';
  const listShortcut = createListShortcut(resource);
  if (!listedBy && Object.keys(params).length > 0) {
    logger.warn({ resource: name }, `Stripe's ${kind} are read by id, so params narrow only what is warmed`);
  }

  async function load(lookups: readonly Lookup[], job: OriginJob): Promise<void> {
    const field = keyFields.find((candidate) => lookups[0]?.[candidate] !== undefined) ?? 'id';
    const keys = lookups.map((lookup) => String(lookup[field]));
    const batch = createBatch(send, resource, job, field, keys);
    for (const key of keys) if (!couldExist(field, key)) batch.answer(key, []);
    const asked = batch.pending.size;
    if (field === 'id') {
      await loadById(batch, listable);
    } else {
      await listShortcut(batch);
      await listEach(batch);
    }
    if (asked > 1 && batch.unknown.size === asked) {
      logger.warn(
        { resource: name, ids: asked },
        'Stripe knows none of the ids in a batch. Is stripe.apiKey for their account, and for their mode (live or test)?',
      );
    }
  }

  return {
    kind: 'stripe',
    shape: shapeOf(kind, expand),
    identity: JSON.stringify([identity, kind, params, expand]),
    family: familyOf(kind),
    nativeOrder: NEWEST_FIRST,
    askedBy: keyFields.join(' or ') + (listedBy && !listable ? ` alone, as ${tooDeep}` : ''),
    keyFields(offered) {
      const field = keyFields.find((candidate) => offered.includes(candidate));
      return field === undefined ? undefined : [field];
    },
    moreTags: embeddedTags,
    load,
    async loadAll(job) {
      if (!listable) throw configError(`resources.${name}.expand`, `${tooDeep}, so this cannot be warmed.`);
      await loadAll(createBatch(send, resource, job, listedBy ?? 'id', []), logger);
    },
    async probe(job) {
      await createKindClient(send, job, kind, listable ? expand : []).list({ ...params, limit: 1 });
    },
  };
}

/** No prefix is required: imported customers and products can have any id. */
function couldExist(field: string, key: string): boolean {
  const fits = key.length <= (field === 'email' ? LONGEST_EMAIL : LONGEST_ID);
  return fits && key.trim() !== '' && key.isWellFormed() && !/\p{Cc}/u.test(key);
}
