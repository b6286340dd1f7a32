import { expect, it } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { namesUsed } from '../../src/config/names-used.js';

const near = { from: { lat: 'p', lng: 'q' }, to: { lat: 't', lng: 'u' }, within: '1km' };

it.each([
  [{ match: { p: 't', q: 'u' } }, { names: ['p', 'q'] }, { names: ['t', 'u'] }],
  [{ list: { p: 't' } }, { names: ['p'], lists: ['p'] }, { names: ['t'] }],
  [{ listedIn: { p: 't' } }, { names: ['p'] }, { names: ['t'], lists: ['t'] }],
  [{ near }, { names: ['p', 'q'], numbers: ['p', 'q'] }, { names: ['t', 'u'], numbers: ['t', 'u'] }],
  [
    { during: { at: 'p', from: 't', to: 'u' } },
    { names: ['p'], ordered: ['p'] },
    { names: ['t', 'u'], ordered: ['t', 'u'] },
  ],
  [{ link: { reads: ['p'], keys: () => [] } }, { names: ['p'] }, { names: [] }],
])('tells each side of %j the fields that the link names there', async (link, parent, target) => {
  const settings = await loadSettings({
    resources: { parent: { relations: { it: { many: 'target', ...link } } }, target: {} },
  });
  expect(namesUsed(settings, 'parent')).toEqual({
    lists: [],
    numbers: [],
    ordered: [],
    ...parent,
    names: ['id', ...parent.names],
  });
  expect(namesUsed(settings, 'target')).toEqual({
    lists: [],
    numbers: [],
    ordered: [],
    ...target,
    names: ['id', ...target.names],
  });
});
