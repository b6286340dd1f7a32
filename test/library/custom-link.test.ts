import { describe, expect, it } from 'vitest';
import { defineLink } from '../../src/index.js';
import { databaseWith, ENGINES, ids, lacks, open, recording } from './support.js';

const BOOKS = [1, 2, 3, 4, 5, 6].map((id) => ({ id, shelf: id <= 4 ? 'a' : 'b', pages: id * 100, reader_id: 1 }));
const READERS = [
  { id: 1, shelves: 'a', most: 300 },
  { id: 2, shelves: 'b a', most: 500 },
  { id: 3, shelves: '', most: 900 },
];

const shelvesOf = (reader) => reader.shelves.split(' ').filter(Boolean);
const reads = ['shelves', 'most'];

// Two ways to say the same.
const LINKS = {
  'keys alone': {
    reads,
    keys: (reader) => shelvesOf(reader).map((shelf) => ({ shelf, pages: { lte: reader.most } })),
  },
  'keys and match': {
    reads,
    keys: async (reader) => shelvesOf(reader).map((shelf) => ({ shelf })),
    match: (reader, book) => book.pages <= reader.most,
  },
};

async function setUp(target, link) {
  const { source, batches } = recording(({ shelf }) => BOOKS.filter((book) => book.shelf === shelf));
  const values = BOOKS.map(({ id, shelf, pages }) => `(${id}, '${shelf}', ${pages}, 1)`);
  const sql = `CREATE TABLE books (id INT PRIMARY KEY, shelf VARCHAR(9), pages INT, reader_id INT);
    INSERT INTO books VALUES ${values}`;
  const books = { data: { data: BOOKS }, remote: { source } }[target] ?? {
    table: 'books',
    database: (await databaseWith(target, sql)).url,
  };
  const attache = await open({
    resources: {
      readers: { data: READERS, relations: { books: { many: 'books', link: defineLink(link), filterable: true } } },
      books: { ...books, relations: { reader: { one: 'readers', match: { reader_id: 'id' } } } },
      loans: {
        data: [
          { id: 'x', shelf: 'a' },
          { id: 'y', shelf: 'b' },
        ],
        scope: { id: { claim: 'sub' } },
      },
    },
  });
  return { attache, batches };
}

const booksOf = ({ data }) => data.map(({ books }) => ids(books));

for (const target of [...ENGINES, 'data', 'remote']) {
  describe.skipIf(lacks(target)).each(Object.entries(LINKS))(`a link to ${target}, by %s`, (_, link) => {
    it('gives each parent its own records in one batch, and nests', async () => {
      const { attache, batches } = await setUp(target, link);
      const answer = await attache.list('readers', { include: ['books.reader'], explain: true });
      expect(booksOf(answer)).toEqual([[1, 2, 3], [1, 2, 3, 4, 5], []]);
      expect(answer.data[1].books[4].reader.id).toBe(1);
      const steps = answer.meta.plan.filter(({ path }) => path === 'books');
      expect(steps.map((step) => step.calls ?? step.statements)).toEqual([target === 'data' ? 0 : 1]);

      expect(booksOf(await attache.load('readers', READERS, { include: 'books' }))).toEqual(booksOf(answer));
      expect(batches).toHaveLength(target === 'remote' ? 1 : 0);
    });

    it('filters, sorts, cuts, counts and pages', async () => {
      const { attache } = await setUp(target, link);
      const include = { books: { filter: { id: { ne: 4 } }, sort: '-pages', limit: 2, fields: ['id'] } };
      const answer = await attache.list('readers', { include, count: 'books' });
      expect(booksOf(answer)).toEqual([[3, 2], [5, 3], []]);
      expect(answer.data.map(({ _count }) => _count.books)).toEqual([3, 5, 0]);

      const query = { sort: '-pages', limit: 3, total: true };
      const first = await attache.related('readers', 2, 'books', query);
      const second = await attache.related('readers', 2, 'books', { ...query, after: first.meta.next });
      expect([ids(first.data), ids(second.data), second.meta]).toEqual([[5, 4, 3], [2, 1], { next: null, total: 5 }]);

      const readers = async (books) => ids((await attache.list('readers', { filter: { books } })).data);
      expect(await readers({ some: { pages: 400 } })).toEqual([2]);
      expect(await readers({ none: { pages: 400 } })).toEqual([1, 3]);
      expect(await readers({ count: { eq: 3 } })).toEqual([1]);
    });

    it('fails only the parent for which its code throws', async () => {
      const keys = (reader) => (reader.id === 1 ? Promise.reject(new Error('Lost card')) : link.keys(reader));
      const { attache } = await setUp(target, { ...link, keys });
      const answer = await attache.list('readers', { include: 'books' });
      expect(booksOf(answer)).toEqual([null, [1, 2, 3, 4, 5], []]);
      expect(answer.errors).toMatchObject([{ path: 'books', code: 'internal', ids: [1] }]);
      expect(attache.logged.join()).toContain('Lost card');
    });

    it('reads other resources as the caller, with two callers at once', async () => {
      async function keys(reader, { read }) {
        const { data } = await read.list('loans');
        return link.keys({ most: reader.most, shelves: data.map(({ shelf }) => shelf).join(' ') });
      }
      const { attache } = await setUp(target, { ...link, keys });
      const ask = (sub) => attache.list('readers', { include: 'books' }, { claims: { sub } });
      expect((await Promise.all([ask('x'), ask('y')])).map(booksOf)).toEqual([
        [
          [1, 2, 3],
          [1, 2, 3, 4],
          [1, 2, 3, 4],
        ],
        [[], [5], [5, 6]],
      ]);
    });
  });
}

it('lets the `load` of every parent in `keys` share one batch', async () => {
  const { source, batches } = recording(({ id }) => ({ id, book: id + 1 }));
  async function keys(reader, { read }) {
    const { data } = await read.load('readers', [reader], { include: 'wish' });
    return [{ id: data[0].wish.book }];
  }
  const relations = {
    wish: { one: 'wishes', match: { id: 'id' } },
    books: { many: 'books', link: { reads: [], keys } },
  };
  const attache = await open({
    resources: { readers: { data: READERS, relations }, wishes: { source }, books: { data: BOOKS } },
  });
  expect(booksOf(await attache.list('readers', { include: 'books' }))).toEqual([[2], [3], [4]]);
  expect(batches).toHaveLength(1);
});

it('says which field a link read without listing it', async () => {
  const { attache } = await setUp('data', { reads: ['most'], keys: (reader) => [{ shelf: reader.shelves }] });
  const { errors } = await attache.list('readers', { include: 'books' });
  expect(errors).toMatchObject([{ message: expect.stringContaining('"shelves"'), ids: [1, 2, 3] }]);
});
