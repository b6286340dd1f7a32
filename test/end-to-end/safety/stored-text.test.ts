import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AWKWARD_NUMBERS, AWKWARD_TEXT, SEED } from './awkward.js';
import { AUTH, signedIn } from './callers.js';
import { dataOf, describeEach, ids, idsOf, pagesOf, range, STORES, useStore } from './stores.js';

// No engine stores every one of the others, and some collations take spaces, case or rare characters for nothing.
const TEXTS = AWKWARD_TEXT.filter((text) => /^[!-~][ -~]{0,40}$/.test(text) && text !== 'NULL');
const ODD_COLUMNS = ['a"b', 'a`b', "a'b", 'a\\b', 'a b', 'select', '?', '$1', '%s', ':a', '--', 'naïve', 'constructor'];
const ODD_TABLE = 'odd "table` \'; --?';

const item = fc.oneof(
  { weight: 2, arbitrary: fc.constantFrom('1', '2', '3', ' 2 ', '\t3') },
  fc.constantFrom('', ' ', '11', '1 OR 1=1', "1'", '"', '\\', '%', '_', '1;2', ']', ...AWKWARD_NUMBERS.slice(4, 18)),
);
const LISTS = fc.sample(fc.array(item, { maxLength: 6 }), { seed: SEED, numRuns: 150 });
const listed = (items) =>
  [...new Set(items.map((text) => text.trim()).filter((text) => /^[123]$/.test(text)))].map(Number);

const TABLES = {
  phrases: TEXTS.map((text, index) => ({ id: index + 1, text })),
  echoes: TEXTS.map((text, index) => ({ id: index + 1, text })),
  lists: LISTS.map((items, index) => ({ id: index + 1, text: items.join(), json: JSON.stringify(items) })),
  items: range(3, (id) => ({ id })),
  [ODD_TABLE]: range(2, (id) => ({ id, ...Object.fromEntries(ODD_COLUMNS.map((name) => [name, id * 10])) })),
};

describeEach(STORES, 'quotes and SQL stay text', (store) => {
  const { start } = useStore(store, TABLES);

  test('in filters, ids, keys and cursors', async () => {
    const app = await start({
      resources: {
        phrases: { id: 'text', relations: { echoes: { many: 'echoes', match: { text: 'text' } } } },
        echoes: {},
      },
    });
    const having = (holds) => ids(TABLES.echoes.filter(({ text }) => holds(text.toLowerCase())));
    for (const { id, text } of TABLES.phrases) {
      const [value, lower] = [encodeURIComponent(text), text.toLowerCase()];
      const filtered = async (operator) => idsOf(await app.get(`/echoes?limit=99&filter[text][${operator}]=${value}`));
      expect(await filtered('eq'), text).toEqual([id]);
      expect(await filtered('contains'), text).toEqual(having((other) => other.includes(lower)));
      expect(await filtered('startsWith'), text).toEqual(having((other) => other.startsWith(lower)));
      expect(idsOf(await app.get(`/phrases/${value}/echoes`)), text).toEqual([id]);
    }
    const found = dataOf(await app.post('/phrases/lookup?include=echoes', { ids: TEXTS }));
    expect(found.map(({ echoes }) => echoes)).toEqual(TABLES.echoes.map((echo) => [echo]));
    expect((await pagesOf(app, '/echoes?sort=text&limit=1')).records).toEqual(
      dataOf(await app.get('/echoes?sort=text&limit=99')),
    );
  });

  test('in claims', async () => {
    const app = await start({ auth: AUTH, resources: { phrases: { scope: { text: { claim: 'sub' } } } } });
    for (const { id, text } of TABLES.phrases) {
      expect(idsOf(await app.get('/phrases', await signedIn({ sub: text }))), text).toEqual([id]);
    }
    for (const sub of ['null\0', '\0null', 'null\ud800', '\ud800']) {
      const response = await app.get('/phrases', await signedIn({ sub }));
      if (response.status !== 400) expect(idsOf(response)).toEqual([]);
    }
  });

  test.each(['text', 'json'])('in lists kept as %s, whose good items still attach', async (field) => {
    const app = await start({
      resources: {
        lists: { relations: { items: { many: 'items', list: { [field]: 'id' } } } },
        items: { relations: { lists: { many: 'lists', listedIn: { id: field } } } },
      },
    });
    const expected = LISTS.map(listed);
    const holding = (id) => range(LISTS.length).filter((list) => expected[list - 1].includes(id));
    const lists = dataOf(await app.get('/lists?limit=999&include=items&count=items'));
    expect(lists.map(({ items }) => ids(items))).toEqual(expected);
    expect(lists.map(({ _count }) => _count.items)).toEqual(expected.map((items) => items.length));
    expect(idsOf(await app.get('/lists?limit=999&filter[items.id]=2'))).toEqual(holding(2));
    expect(dataOf(await app.get('/items?include=lists')).map((each) => ids(each.lists))).toEqual(range(3, holding));
  });

  test('in the names of tables and columns', async () => {
    const links = ODD_COLUMNS.map((name, at) => [`twin${at}`, { one: 'odd', match: { [name]: name } }]);
    const app = await start({ resources: { odd: { from: ODD_TABLE, relations: Object.fromEntries(links) } } });
    expect(dataOf(await app.get('/odd'))).toEqual(TABLES[ODD_TABLE]);
    for (const [at, name] of ODD_COLUMNS.entries()) {
      const spelt = encodeURIComponent(name);
      const found = await app.get(`/odd?filter[twin${at}.${spelt}]=20&fields=${spelt}&include=twin${at}`);
      expect(dataOf(found), name).toEqual([{ [name]: 20, [`twin${at}`]: TABLES[ODD_TABLE][1] }]);
      expect(ids((await pagesOf(app, `/odd?sort=-${spelt}&limit=1`)).records), name).toEqual([2, 1]);
    }
  });
});
