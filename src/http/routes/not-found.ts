import type { FastifyInstance } from 'fastify';
import { AttacheError } from '../../model/errors.js';
import type { Catalog } from '../../model/resource.js';
import { quoted, unknownName } from '../../model/suggest.js';
import type { Handler } from '../endpoint.js';
import { NO_ROUTE } from '../reporter.js';
import { decode, segmentsBelow } from '../url/parts.js';
import { exposedResources, type RouteContext } from './context.js';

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
