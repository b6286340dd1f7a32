import { beforeAll, describe, expect, test } from 'vitest';
import { AUTH, signedIn } from './callers.js';
import { type App, dataOf, describeEach, ids, idsOf, outcome, pagesOf, rows, STORES, useStore } from './stores.js';

// Tenant a owns notes 2, 4 and 5; tenant b owns 1, 3 and 6. Only notes are scoped.
const TABLES = {
  folders: rows('id first_id note_ids lat lng day', [1, 1, '3,2,1', 10.5, 10.5, 1], [2, 4, '6,5,4', 20.5, 20.5, 2]),
  notes: rows(
    'id tenant folder_id folder_ids label_id title lat lng day',
    [1, 'b', 1, '1', 1, 'theirs', 10.5, 10.5, 1],
    [2, 'a', 1, '1', 2, 'ours', 10.5, 10.5001, 1],
    [3, 'b', 1, '1', 1, 'theirs', 10.5, 10.5002, 1],
    [4, 'a', 2, '2', 2, 'ours', 20.5, 20.5, 2],
    [5, 'a', 2, '2', 3, 'ours', 20.5, 20.5001, 2],
    [6, 'b', 2, '2', 1, 'theirs', 20.5, 20.5002, 2],
  ),
  labels: rows('id', [1], [2], [3]),
  pins: rows('id folder_id note_id', [1, 1, 1], [2, 1, 2], [3, 1, 3], [4, 2, 4], [5, 2, 5], [6, 2, 6]),
  likes: rows('id kind of_id', [1, 'note', 1], [2, 'note', 2], [3, 'folder', 1]),
};

const point = { lat: 'lat', lng: 'lng' };
const LINKS = {
  matched: { many: 'notes', match: { id: 'folder_id' } },
  listed: { many: 'notes', list: { note_ids: 'id' }, sort: 'id' },
  listing: { many: 'notes', listedIn: { id: 'folder_ids' } },
  nearby: { many: 'notes', near: { from: point, to: point, within: '1km' } },
  current: { many: 'notes', during: { at: 'day', from: 'day', to: 'day' } },
  pinned: { many: 'notes', pivot: { table: 'pins', from: 'folder_id', to: 'note_id' } },
  chained: { through: ['pins', 'note'] },
  derived: { through: ['matched'] },
};
const coded = { many: 'notes', link: { reads: ['id'], keys: (folder) => [{ folder_id: folder.id }] } };

const resources = (notes) => ({
  folders: {
    relations: {
      ...LINKS,
      coded,
      pins: { many: 'pins', match: { id: 'folder_id' } },
      first: { one: 'notes', match: { first_id: 'id' } },
      earliest: { one: 'notes', match: { id: 'folder_id' } },
      labels: { through: ['matched', 'label'] },
      pinned_labels: { through: ['pins', 'note', 'label'] },
    },
  },
  notes: {
    ...notes,
    relations: {
      label: { one: 'labels', match: { label_id: 'id' } },
      folder: { one: 'folders', match: { folder_id: 'id' } },
    },
  },
  labels: {},
  pins: { relations: { note: { one: 'notes', match: { note_id: 'id' } } } },
  likes: { relations: { subject: { morph: { type: 'kind', id: 'of_id', to: { note: 'notes', folder: 'folders' } } } } },
});

const scope = { tenant: { claim: 'tenant' } };
const FORMS = {
  data: { scope },
  'a function': { scope: async ({ claims }) => ({ tenant: claims.tenant }) },
  'data, cached': { scope, cache: { ttl: '1h' } },
};

describeEach(STORES, 'a scope', (store) => {
  const { start } = useStore(store, TABLES);
  const forms = Object.keys(FORMS).filter((form) => !FORMS[form].cache || !['memory', 'mixed'].includes(store));

  describe.each(forms)('as %s', (form) => {
    let app: App;
    let [ours, theirs] = [{}, {}];
    beforeAll(async () => {
      [ours, theirs] = [await signedIn({ tenant: 'a' }), await signedIn({ tenant: 'b' })];
      app = await start({ auth: AUTH, resources: resources(FORMS[form]) });
    });

    /** The other tenant asks first, which fills whatever could be shared. */
    async function get(url) {
      await app.get(url, theirs);
      return app.get(url, ours);
    }

    test('holds on a page, its total, its offset and its cursors', async () => {
      const page = await get('/notes?total=true');
      expect([idsOf(page), page.body.meta.total]).toEqual([[2, 4, 5], 3]);
      expect(idsOf(await get('/notes?offset=1'))).toEqual([4, 5]);
      expect(ids((await pagesOf(app, '/notes?limit=1', ours)).records)).toEqual([2, 4, 5]);
      expect((await get('/notes?limit=3')).body.meta.next).toBeNull();
    });

    test("holds under another tenant's cursor", async () => {
      const { next } = (await app.get('/notes?limit=1', theirs)).body.meta;
      expect(idsOf(await get(`/notes?after=${next}`))).toEqual([2, 4, 5]);
    });

    test('cannot be widened by a filter', async () => {
      expect(idsOf(await get('/notes?filter[tenant]=b'))).toEqual([]);
      expect(idsOf(await get('/notes?filter[not][tenant]=a'))).toEqual([]);
      expect(idsOf(await get('/notes?filter[or][0][tenant]=b&filter[or][1][id][gt]=0'))).toEqual([2, 4, 5]);
      expect(outcome(await get('/notes?filter[tenant][claim]=tenant'))).toEqual([400, 'unknown_name']);
    });

    test("answers for another's record as for one that does not exist", async () => {
      for (const tail of ['', '/label', '/folder']) {
        const [kept, absent] = [await get(`/notes/1${tail}`), await get(`/notes/9${tail}`)];
        expect([kept.status, kept.text]).toEqual([404, absent.text.replace('9', '1')]);
      }
      await app.post('/notes/lookup', { ids: [1, 2, 9] }, theirs);
      expect(idsOf(await app.post('/notes/lookup', { ids: [1, 2, 9] }, ours))).toEqual([null, 2, null]);
    });

    test.each([...Object.keys(LINKS), 'coded'])('holds on the records and counts of a %s relation', async (name) => {
      const folders = dataOf(await get(`/folders?include=${name}&count=${name}`));
      expect(folders.map((folder) => ids(folder[name]))).toEqual([[2], [4, 5]]);
      expect(folders.map((folder) => folder._count[name])).toEqual([1, 2]);
      const firsts = dataOf(await get(`/folders?include=${name}&${name}.limit=1`));
      expect(firsts.map((folder) => ids(folder[name]))).toEqual([[2], [4]]);
      const route = await get(`/folders/1/${name}?total=true`);
      expect([idsOf(route), route.body.meta.total]).toEqual([[2], 1]);
    });

    test.each(Object.keys(LINKS))('holds on filters by a %s relation', async (name) => {
      expect(idsOf(await get(`/folders?filter[${name}.title]=theirs`))).toEqual([]);
      expect(idsOf(await get(`/folders?filter[${name}][none][title]=theirs`))).toEqual([1, 2]);
      expect(idsOf(await get(`/folders?filter[${name}][count][gte]=2`))).toEqual([2]);
      expect((await get(`/folders?filter[${name}][count]=3&total=true`)).body.meta.total).toBe(0);
    });

    test.each(Object.keys(LINKS))('holds on sorting by the count of a %s relation', async (name) => {
      expect(ids((await pagesOf(app, `/folders?sort=-_count.${name}&limit=1`, ours)).records)).toEqual([2, 1]);
      expect(ids((await pagesOf(app, `/folders?sort=_count.${name}&limit=1`, theirs)).records)).toEqual([2, 1]);
    });

    test('holds on a to-one relation, before it picks its record', async () => {
      const folders = dataOf(await get('/folders?include=first,earliest'));
      expect(ids(folders.map(({ first }) => first))).toEqual([null, 4]);
      expect(ids(folders.map(({ earliest }) => earliest))).toEqual([2, 4]);
      expect(dataOf(await get('/folders/1/first'))).toBeNull();
      expect(idsOf(await get('/folders?filter[first][exists]=true'))).toEqual([2]);
      expect(idsOf(await get('/folders?filter[earliest.title]=ours'))).toEqual([1, 2]);
    });

    test.each(['labels', 'pinned_labels'])('holds on a hop that the chain %s only passes', async (name) => {
      const folders = dataOf(await get(`/folders?include=${name}&count=${name}`));
      expect(folders.map((folder) => [ids(folder[name]), folder._count[name]])).toEqual([
        [[2], 1],
        [[2, 3], 2],
      ]);
      expect(idsOf(await get(`/folders?filter[${name}.id]=1`))).toEqual([]);
    });

    test('holds on the target of a morph', async () => {
      expect(ids(dataOf(await get('/likes?include=subject')).map(({ subject }) => subject))).toEqual([null, 2, 1]);
      expect(dataOf(await get('/likes/1/subject'))).toBeNull();
      expect(idsOf(await get('/likes?filter[subject][exists]=true'))).toEqual([2, 3]);
    });

    test('holds on the way back to the same resource', async () => {
      const { folder } = dataOf(await get('/notes/2?include=folder.matched&folder.count=matched'));
      expect([ids(folder.matched), folder._count]).toEqual([[2], { matched: 1 }]);
      expect(idsOf(await get('/notes?filter[folder.matched.title]=theirs'))).toEqual([]);
    });
  });

  test('on the resource that serves as a pivot holds on its pairs', async () => {
    const app = await start({
      auth: AUTH,
      resources: {
        folders: {
          relations: { labels: { many: 'labels', pivot: { table: 'notes', from: 'folder_id', to: 'label_id' } } },
        },
        notes: { scope },
        labels: {},
      },
    });
    const folders = dataOf(await app.get('/folders?include=labels', await signedIn({ tenant: 'a' })));
    expect(folders.map(({ labels }) => ids(labels))).toEqual([[2], [2, 3]]);
  });

  test('on a remote source applies after the cache, which callers share', async () => {
    const calls = [];
    async function fetch(keys, { claims }) {
      calls.push(claims);
      return keys.map(({ folder_id }) => TABLES.notes.filter((note) => note.folder_id === folder_id));
    }
    const app = await start({
      auth: AUTH,
      resources: {
        folders: { relations: { notes: { many: 'remote', match: { id: 'folder_id' }, filterable: true } } },
        remote: { source: { fetch }, scope },
      },
    });
    const [ours, theirs] = [await signedIn({ tenant: 'a' }), await signedIn({ tenant: 'b' })];
    const notesOf = async (headers) =>
      dataOf(await app.get('/folders?include=notes', headers)).map((f) => ids(f.notes));
    expect(await notesOf(theirs)).toEqual([[1, 3], [6]]);
    expect(await notesOf(ours)).toEqual([[2], [4, 5]]);
    expect(idsOf(await app.get('/folders?filter[notes.title]=theirs', ours))).toEqual([]);
    expect(calls).toEqual([{}]);
  });
});
