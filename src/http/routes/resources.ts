import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Catalog, Resource } from '../../model/catalog.js';
import { AttacheError, quoted, unknownName } from '../../model/errors.js';
import type { Handler } from '../endpoint.js';
import { parseLookupBody } from '../lookup-body.js';
import { NO_ROUTE } from '../reporter.js';
import { decode, parseId, segmentsBelow } from '../url/parts.js';
import { exposedResources, type RouteContext } from './context.js';
import { createReadHandler, type ReadHandler } from './read.js';

const METHODS = ['GET', 'HEAD', 'POST', 'DELETE'] as const;

function whyNotFound(catalog: Catalog, [name = '', ...rest]: readonly string[]): string {
  const resource = catalog.resources.get(name);
  if (!resource?.exposed) {
    const names = exposedResources(catalog).map((exposed) => exposed.name);
    return `The path has an ${unknownName('resource', name, names)}`;
  }
  const relation = rest[1];
  if (relation !== undefined && !resource.relations.has(relation)) {
    return `The path has an ${unknownName(`relation of ${name}`, relation, resource.relations.keys())}`;
  }
  return `No route has the path ${quoted([name, ...rest].join('/'))}. Reach further with include, and write a / in an id as %2F.`;
}

/** Answers 404 or 405. It asks for credentials first, since its messages hold names. */
export function notFoundHandler(app: FastifyInstance, { service, endpoint, prefix }: RouteContext): Handler {
  const segmentsOf = segmentsBelow(prefix);
  return endpoint({ route: NO_ROUTE, access: 'reader' }, ({ url, method }, reply) => {
    const allowed: string[] = METHODS.filter((other) => app.findRoute({ method: other, url }));
    if (allowed.length === 0 || allowed.includes(method)) {
      throw new AttacheError('not_found', whyNotFound(service.catalog, segmentsOf(url).map(decode)));
    }
    reply.header('allow', allowed.join(', '));
    throw new AttacheError('method_not_allowed', `This path takes ${allowed.join(', ')}, not ${method}.`);
  });
}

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
  const showIndex = endpoint({ route: '/', access: 'reader' }, () => index);
  app.get('/', showIndex);
}
