import { beforeAll } from 'vitest';
import { run } from './support/command.js';
import { recording } from './support/recording.js';
import { CONFIG, useWorld } from './support/world.js';

// A generated client is made of these names.

const { same, atLeast } = recording('openapi');
const world = useWorld();

let document: ReturnType<typeof JSON.parse>;
beforeAll(async () => {
  document = JSON.parse((await run(['openapi', '--config', CONFIG], { env: world.env })).stdout);
});

const follow = (node) =>
  node.$ref
    ? node.$ref
        .split('/')
        .slice(1)
        .reduce((at, key) => at[key], document)
    : node;

same('version', () => document.openapi.split('.').slice(0, 2).join('.'));

atLeast('operation ids', () =>
  Object.keys(document.paths).flatMap((path) =>
    Object.keys(document.paths[path]).map((method) => `${method} ${path}: ${document.paths[path][method].operationId}`),
  ),
);

for (const kind of ['schemas', 'securitySchemes']) atLeast(kind, () => Object.keys(document.components[kind]));

for (const route of ['get /tags', 'get /tags/{id}', 'get /authors/{id}/comments', 'post /tags/lookup']) {
  atLeast(`parameters and statuses of ${route}`, () => {
    const [method, path] = route.split(' ');
    const { parameters, responses } = document.paths[path][method];
    return [...parameters.map(follow).map((each) => `${each.name} in ${each.in}`), ...Object.keys(responses)];
  });
}
