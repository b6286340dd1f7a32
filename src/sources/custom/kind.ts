import { z } from 'zod';
import { isObject } from '../../model/record.js';
import { guardFor, remoteSource } from '../remote-kind.js';
import { sourceKind } from '../source-kind.js';
import { CUSTOM_GUARD_OPTIONS, createCustomOrigin, type UntypedSource } from './custom-origin.js';

export const custom = sourceKind({
  keys: {
    source: z.custom<UntypedSource>((value) => isObject(value) && typeof value.fetch === 'function', {
      error: 'expected the result of defineSource({ fetch })',
    }),
  },
  remote: true,
  quotable: ['source'],
  open(resource, context) {
    const { name, source, id = ['id'] } = resource;
    const origin = createCustomOrigin(name, source, { id, logger: context.logger });
    return remoteSource(origin, resource, context, guardFor(name, context, CUSTOM_GUARD_OPTIONS));
  },
});
