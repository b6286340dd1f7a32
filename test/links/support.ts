import { LINK_KINDS } from '../../src/links/kinds.js';
import { catalogOf, idsOf, library, numbered } from '../support/memory.js';

function resourcesOf(link, parents, targets) {
  const relations = { linked: { many: 'targets', ...link } };
  return { parents: { data: numbered(parents), relations }, targets: { data: numbered(targets) } };
}

/** For each parent, the records that the link gives it. Both sides are numbered from 1. */
export async function linkedRecords(link, parents, targets) {
  const attache = await library(resourcesOf(link, parents, targets));
  const { data } = await attache.list('parents', { include: 'linked', strict: true });
  return data.map(({ linked }) => linked);
}

export const linked = async (link, parents, targets) => idsOf(await linkedRecords(link, parents, targets));

const TYPED = {
  whole: 1,
  fraction: 0.5,
  text: 'a',
  flag: true,
  day: '2024-01-01',
  time: '2024-01-01T10:00:00Z',
  object: {},
  array: [],
};

/** The hop that a link makes between two resources that have a field of each type. */
export async function built(link, capabilities = undefined) {
  const catalog = await catalogOf(resourcesOf(link, [TYPED], [TYPED]), { capabilities: { targets: capabilities } });
  return catalog.resources.get('parents').relations.get('linked').traversals[0];
}

/** The parent's fields that make the key, each with the type that it is converted to. */
export const keyOf = ({ link }) => link.slots.map(({ from, as }) => `${from.field.name} as ${as.type}`);

export const named = (kind, settings) => LINK_KINDS[kind].fields(settings);

/** Records that differ in one field. */
export const having = (name, values) => values.map((value) => ({ [name]: value }));
