import { z } from 'zod';
import { block, callTimeout, mapOf, positiveInteger, positiveNumber, text } from '../../config/values.js';
import { guardFor, remoteSource } from '../remote-kind.js';
import { sourceKind } from '../source-kind.js';
import { createHttpOrigin } from './http-origin.js';

const urlTemplate: typeof text = z
  .string()
  .regex(/^https?:\/\/[^\s/]/, { error: 'expected a URL that starts with http:// or https://' });
const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, { error: 'expected the name of a header' });
const headerText = z.string().regex(/^[\t -~\xa0-\xff]*$/, { error: 'expected one line of Latin-1 text' });
const headerValue = z.union([headerText, z.number().transform(String)], { error: 'expected text' });

const schema = block({
  url: urlTemplate.describe("The address to call, in which {field} stands for the key's value."),
  headers: mapOf(headerName, headerValue).default({}).describe('Sent with every call.'),
  batch: positiveInteger.optional().describe('So many comma-joined values may take the place of {field}.'),
  records: text.optional().describe('The path to the records in the body.'),
  next: text.optional().describe("The path to the next page's URL in the body."),
  rate: positiveNumber.optional().describe('Calls a second.'),
  timeout: callTimeout,
});

export const http = sourceKind({
  keys: { http: schema.describe('A JSON API.') },
  remote: true,
  title: 'HTTP',
  quotable: ['batch', 'rate', 'timeout'],
  open(resource, context) {
    const { name, http, id = ['id'] } = resource;
    const origin = createHttpOrigin(name, http, { id, maxBytes: context.settings.limits.upstreamBytes });
    const rate = http.rate === undefined ? undefined : { perSecond: http.rate, identity: origin.identity };
    return remoteSource(origin, resource, context, guardFor(name, context, { rate, timeout: http.timeout }));
  },
});
