import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Resource } from '../../model/resource.js';
import type { Handler } from '../endpoint.js';
import { parseLookupBody } from '../lookup-body.js';
import { parseId, segmentsBelow } from '../url/parts.js';
import { exposedResources, type RouteContext } from './context.js';
import { notFoundHandler } from './not-found.js';
import { createReadHandler, type ReadHandler } from './read.js';

function addResource(app: FastifyInstance, context: RouteContext, readHandler: ReadHandler, initial: Resource): void {
  const { name: resource, relations } = initial;
  const base = `/${resource}`;
  const segmentsOf = segmentsBelow(context.prefix + base);
  const idOf = (request: FastifyRequest): unknown[] => [
    parseId(segmentsOf(request.url)[0] ?? '', context.service.catalog.resources.get(resource) ?? initial),
  ];
  const idsOf = (request: FastifyRequest): unknown[] => parseLookupBody(request.body as Buffer | undefined);

  const list = readHandler(base, { action: 'list', resource }, () => []);
  const get = readHandler(`${base}/{id}`, { action: 'get', resource }, idOf);
  const related = new Map<string, Handler>();
  for (const relation of relations.keys()) {
    related.set(relation, readHandler(`${base}/{id}/${relation}`, { action: 'related', resource, relation }, idOf));
  }
  const notFound = notFoundHandler(app, context);

  function handlerFor([id, relation, ...rest]: readonly string[]): Handler {
    if (id === undefined) return list;
    if (relation === undefined) return get;
    return (rest.length === 0 && related.get(decodeURIComponent(relation))) || notFound;
  }

  app.get(base, list);
  app.get(`${base}/*`, (request, reply) => handlerFor(segmentsOf(request.url))(request, reply));
  app.post(`${base}/lookup`, readHandler(`${base}/lookup`, { action: 'lookup', resource }, idsOf));
}

/** The routes of each exposed resource, and their index. */
export function addResourceRoutes(app: FastifyInstance, context: RouteContext): void {
  const { service, endpoint, prefix } = context;
  const exposed = exposedResources(service.catalog);
  const readHandler = createReadHandler(context);
  for (const resource of exposed) addResource(app, context, readHandler, resource);

  const index = JSON.stringify({
    resources: exposed.map(({ name, relations }) => ({
      name,
      url: `${prefix}/${encodeURIComponent(name)}`,
      relations: [...relations.keys()],
    })),
    docs: `${prefix}/docs`,
    openapi: `${prefix}/openapi.json`,
  });
  app.get(
    '/',
    endpoint({ route: '/', access: 'reader' }, () => index),
  );
}
