const ROUTES = ['docs', 'openapi.json', 'healthz', 'readyz', 'metrics', 'webhooks'];
const RESERVED = 'names that start with _ are reserved. Choose another.';

export function resourceNameProblem(name: string): string | undefined {
  if (ROUTES.includes(name)) return `/${name} is one of the service's own routes. Give the resource another name.`;
  if (name.startsWith('_')) return RESERVED;
  if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$/u.test(name)) return undefined;
  return 'the name is part of URLs, so start it with a letter or a digit, and use only those and _ - or a dot.';
}

export function relationNameProblem(name: string): string | undefined {
  if (name.startsWith('_')) return RESERVED;
  if (['and', 'or', 'not'].includes(name)) return 'this word belongs to filters. Give the relation another name.';
  if (!/[.,[\]]|^\s|\s$|^$/.test(name)) return undefined;
  return 'a request could not spell this name. Use one without dots, commas, brackets or outer spaces.';
}
