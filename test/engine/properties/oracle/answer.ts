import { createGraph } from './graph.js';

const graphs = new WeakMap();

/** A world is not changed once it has been asked, so what was found in it can be kept. */
function graphOf(world, claims) {
  const byCaller = graphs.get(world) ?? graphs.set(world, {}).get(world);
  byCaller[JSON.stringify(claims)] ??= createGraph(world, claims);
  return byCaller[JSON.stringify(claims)];
}

function visible(row, hidden: string[]) {
  const copy = structuredClone(row);
  for (const [field, key] of hidden.map((path) => path.split('.'))) {
    if (key) delete copy[field]?.[key];
    else delete copy[field];
  }
  return copy;
}

/** What a request should give. Of a cursor it says only whether there is one. */
export function expectedAnswer(
  world,
  { action, resource, id, ids, rows, relation, query, claims },
  onRelation = undefined,
) {
  const graph = graphOf(world, claims);

  function shown(record, { fields = undefined, include = {}, count = [] }) {
    if (!record) return null;
    const own = Object.entries(visible(record.row, world.resources[record.resource].hidden));
    const included = Object.entries(include).map(([name, selection]) => {
      const records = graph.narrowed(graph.related(record, name), selection).map((each) => shown(each, selection));
      onRelation?.(name, records);
      return [name, graph.isToOne(record.resource, name) ? (records[0] ?? null) : records];
    });
    return {
      ...Object.fromEntries([...own.filter(([field]) => fields?.includes(field) ?? true), ...included]),
      ...(record.distance !== undefined && { _distance_m: record.distance }),
      ...(record.pivot && { _pivot: record.pivot }),
      ...(count.length > 0 && {
        _count: Object.fromEntries(count.map((name) => [name, graph.related(record, name).length])),
      }),
    };
  }

  function page(records) {
    const { filter, sort, limit = 25, offset = 0, total } = query;
    const chosen = graph.narrowed(records, { filter, sort });
    const data = chosen.slice(offset, offset + limit).map((record) => shown(record, query));
    return { data, more: chosen.length > offset + limit, ...(total && { total: chosen.length }) };
  }

  const find = (wanted) =>
    graph
      .all(resource)
      .find(({ row }) => world.resources[resource].id.every((field, index) => row[field] === [wanted].flat()[index]));

  if (action === 'list') return page(graph.all(resource));
  if (action === 'load') return { data: rows.map((row) => shown({ resource, row }, query)) };
  if (action === 'lookup') return { data: ids.map((each) => shown(find(each), query)) };
  const record = find(id);
  if (!record) return { refused: 'not_found' };
  if (action === 'get') return { data: shown(record, query) };
  const records = graph.related(record, relation);
  return graph.isToOne(resource, relation) ? { data: shown(graph.narrowed(records, query)[0], query) } : page(records);
}

/** The included relations that have records in a request's answer. */
export function relationsReached(world, request): Set<string> {
  const reached = new Set<string>();
  expectedAnswer(world, request, (name, records) => records.length > 0 && reached.add(name));
  return reached;
}
