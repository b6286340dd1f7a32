import { expect, it } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { namesUsed } from '../../src/config/names-used.js';

const near = { from: { lat: 'p', lng: 'q' }, to: { lat: 't', lng: 'u' }, within: '1km' };

it.each([
  [{ match: { p: 't', q: 'u' } }, { names: ['p', 'q'], lists: [] }, { names: ['t', 'u'], lists: [] }],
  [{ list: { p: 't' } }, { names: ['p'], lists: ['p'] }, { names: ['t'], lists: [] }],
  [{ listedIn: { p: 't' } }, { names: ['p'], lists: [] }, { names: ['t'], lists: ['t'] }],
  [{ near }, { names: ['p', 'q'], lists: [] }, { names: ['t', 'u'], lists: [] }],
  [{ during: { at: 'p', from: 't', to: 'u' } }, { names: ['p'], lists: [] }, { names: ['t', 'u'], lists: [] }],
  [{ link: { reads: ['p'], keys: () => [] } }, { names: ['p'], lists: [] }, { names: [], lists: [] }],
])('tells each side of %j the fields that the link names there', async (link, parent, target) => {
  const settings = await loadSettings({
    resources: { parent: { relations: { it: { many: 'target', ...link } } }, target: {} },
  });
  expect(namesUsed(settings, 'parent')).toEqual({ ...parent, names: ['id', ...parent.names] });
  expect(namesUsed(settings, 'target')).toEqual({ ...target, names: ['id', ...target.names] });
});
