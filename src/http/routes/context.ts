import type { Settings } from '../../config/settings.js';
import type { Catalog, Resource } from '../../model/catalog.js';
import type { Logger } from '../../model/logger.js';
import type { Service } from '../../model/service.js';
import type { Endpoint } from '../endpoint.js';
import type { Metrics } from '../metrics.js';

export interface ApiParts {
  readonly service: Service;
  readonly settings: Settings;
  readonly metrics: Metrics;
  readonly logger: Logger;
}

export interface RouteContext extends ApiParts {
  readonly endpoint: Endpoint;
  /** Empty, or a path that does not end in a slash. */
  readonly prefix: string;
}

export function exposedResources(catalog: Catalog): Resource[] {
  return [...catalog.resources.values()].filter((resource) => resource.exposed);
}
