import { isObject } from '../../model/field.js';
import { SHARED_SCHEMAS } from './shared.js';

/** Each relation adds parameters, which would otherwise put the Execute button many screens down. */
export const COMPACT_FORMS = `
.swagger-ui .parameters textarea { min-height: 3em; }
.swagger-ui .opblock-body > .execute-wrapper, .swagger-ui .opblock-body > .btn-group { position: sticky; bottom: 0; }
.swagger-ui .btn-clear { background: white; }
`;

function withoutRefs(_key: string, value: unknown): unknown {
  const target = isObject(value) && typeof value.$ref === 'string' ? value.$ref.split('/').at(-1) : undefined;
  return target === undefined || target in SHARED_SCHEMAS ? value : { type: 'object', title: target };
}

/**
 * The document as Swagger UI should see it. The UI expands every reference along every path, which on resources that
 * lead to each other freezes the page, so here one resource only names another.
 */
export function forSwaggerUi(document: object): object {
  const { info, components } = document as { info: { description: string }; components: { schemas: object } };
  const schemas: unknown = JSON.parse(JSON.stringify(components.schemas, withoutRefs));
  const description = `${info.description}\n\nThis view is abridged. Generate clients from \`/openapi.json\`.`;
  return { ...document, info: { ...info, description }, components: { ...components, schemas } };
}

/**
 * Swagger UI writes a nested filter as `filter[age]={"gte":18}`, which we would read as text; this makes it
 * `filter[age][gte]=18`. Its source is sent to the browser, so it can use nothing outside itself.
 */
export function bracketFilters(request: { url: string }): { url: string } {
  const [path, queryString] = request.url.split('?');
  if (!queryString?.includes('filter')) return request;
  const pending: [string, unknown][] = [...new URLSearchParams(queryString)].map(([name, text]) => {
    try {
      return [name, name.includes('filter[') && /^[[{]/.test(text) ? JSON.parse(text) : text];
    } catch {
      return [name, text];
    }
  });
  const pairs = new URLSearchParams();
  for (const [name, value] of pending) {
    if (typeof value !== 'object' || value === null) pairs.append(name, String(value));
    else if (Array.isArray(value) && /\[n?in\]$/.test(name)) {
      // The server splits a single value on commas, so ["a,b"] is sent twice. [] is sent as "", to keep the condition.
      const repeated = value.length === 1 && String(value[0]).includes(',') ? [...value, ...value] : value;
      for (const item of repeated.length > 0 ? repeated : ['']) pairs.append(name, String(item));
    } else for (const [key, inner] of Object.entries(value)) pending.push([`${name}[${key}]`, inner]);
  }
  request.url = `${path}?${pairs}`;
  return request;
}
