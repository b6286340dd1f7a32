import { truthOf, withClaims } from './filter.js';
import { joined, keyFinds } from './links.js';
import { compare, valueAt } from './values.js';

/**
 * The records that one caller can see and the relations between them, found by trying every pair. Nothing in this
 * folder uses the product's code. A record is `{ resource, row }`, with what its link added.
 */
export function createGraph({ resources, rows }, claims) {
  const known = new Map();
  function remembered(owner, name: string, find) {
    const own = known.get(owner) ?? known.set(owner, {}).get(owner);
    own[name] ??= find();
    return own[name];
  }

  const satisfies = (record, filter) => truthOf(filter, record, graph) === true;

  function sortValue(record, key: string) {
    if (key === 'position') return record.position;
    return key.startsWith('_count.') ? related(record, key.slice('_count.'.length)).length : valueAt(record, key);
  }

  function sorted(records, keys: string[]) {
    return records.toSorted((a, b) => {
      for (const signed of [...keys, ...resources[a.resource].id]) {
        const key = signed.replace('-', '');
        const [left, right] = [sortValue(a, key), sortValue(b, key)];
        const nullsLast = Number(left === null) - Number(right === null);
        const order =
          left === null || right === null ? nullsLast : compare(key, left, right) * (signed === key ? 1 : -1);
        if (order !== 0) return order;
      }
      return 0;
    });
  }

  /** Filters, then sorts, then cuts. */
  function narrowed(records, { filter = {}, sort = undefined, limit = undefined }) {
    const kept = records.filter((record) => satisfies(record, filter));
    return (sort ? sorted(kept, sort) : kept).slice(0, limit);
  }

  function all(resource: string) {
    return remembered(resource, 'all', () => {
      const { scope, sort = [] } = resources[resource];
      const filter = withClaims(scope?.filter ?? {}, claims);
      const records = rows[resource].map((row) => ({ resource, row }));
      return filter ? narrowed(records, { filter, sort }) : [];
    });
  }

  function byLinks(parent, definition) {
    const resource = definition.one ?? definition.many;
    const records = all(resource).flatMap((target) => {
      const added = joined(definition, parent, target, satisfies);
      return added ? [{ ...target, ...added }] : [];
    });
    const linkOrder = [...(definition.list ? ['position'] : []), ...(definition.near ? ['_distance_m'] : [])];
    return sorted(records, [...linkOrder, ...(resources[resource].sort ?? [])]);
  }

  function byPivot(parent, { one, many, pivot: { table, from, to, fields, filter } }) {
    const idOf = ({ resource, row }) => resources[resource].id.map((field) => row[field]);
    const ties = narrowed(all(table), { filter }).filter(({ row }) =>
      idOf(parent).every((key, index) => keyFinds(key, row[from[index]])),
    );
    return all(one ?? many).flatMap((target) => {
      const tie = ties.find(({ row }) => idOf(target).every((held, index) => keyFinds(row[to[index]], held)));
      return tie
        ? [{ ...target, pivot: fields && Object.fromEntries(fields.map((field) => [field, tie.row[field]])) }]
        : [];
    });
  }

  function byMorph({ row }, { morph: { type, id, to } }) {
    return row[type] in to ? all(to[row[type]]).filter((target) => keyFinds(row[id], target.row.id)) : [];
  }

  function isToOne(resource: string, name: string): boolean {
    const { many, through } = resources[resource].relations[name];
    return through ? through.every((hop) => isToOne(resource, hop)) : !many;
  }

  function byChain(parent, { through }) {
    const ends = through.reduce((records, hop) => records.flatMap((record) => related(record, hop)), [parent]);
    if (through.slice(0, -1).every((hop) => isToOne(parent.resource, hop))) return ends;
    const reached = [...new Set(ends.map((end) => end.resource))];
    return reached.flatMap(all).filter(({ row }) => ends.some((end) => end.row === row));
  }

  function related(parent, name: string) {
    return remembered(parent.row, name, () => {
      const definition = resources[parent.resource].relations[name];
      const { through, morph, pivot, one, limit } = definition;
      const follow = through ? byChain : morph ? byMorph : pivot ? byPivot : byLinks;
      return narrowed(follow(parent, definition), { ...definition, limit: one ? 1 : limit });
    });
  }

  const hasRelation = ({ resource }, name: string) => name in resources[resource].relations;
  const graph = { all, related, narrowed, isToOne, hasRelation };
  return graph;
}
