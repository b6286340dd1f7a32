import { expect, it } from 'vitest';
import { defineSource } from '../../../src/index.js';
import { ENGINES, inEach, PLACES, range, world } from '../../support/world.js';

const link = {
  parents: {
    relations: { one: { one: 'targets', match: { ref: 'code' } }, many: { many: 'targets', match: { ref: 'code' } } },
  },
};

/** Parents and targets numbered from 1, with these keys. */
function pair(place, [refType, refs], [codeType, codes], options = undefined) {
  const numbered = (keys) => keys.map((key, index) => [index + 1, key]);
  const tables = {
    parents: [{ id: 'key', ref: refType }, ...numbered(refs)],
    targets: [{ id: 'key', code: codeType }, ...numbered(codes)],
  };
  return world(place, tables, link, options);
}

/** An include, a count and a filter must all agree. */
async function expectLinks(app, expected) {
  expect(await app.ids('/parents', 'many')).toEqual(expected);
  expect(await app.ids('/parents', 'one')).toEqual(expected.map((ids) => ids[0] ?? null));
  expect(await app.counts('/parents', 'many')).toEqual(expected.map((ids) => ids.length));
  const parents = range(expected.length);
  for (const relation of ['one', 'many']) {
    expect(await app.ids(`/parents?filter[${relation}][exists]=true`)).toEqual(
      parents.filter((id) => expected[id - 1].length > 0),
    );
    expect(await app.ids(`/parents?filter[${relation}][none][id][gt]=0`)).toEqual(
      parents.filter((id) => expected[id - 1].length === 0),
    );
  }
  for (const id of parents) expect(await app.ids(`/parents/${id}/many`)).toEqual(expected[id - 1]);
}

inEach(PLACES, (place) => {
  it('attaches a number to text', async () => {
    await expectLinks(await pair(place, ['int', [83, 84]], ['text', ['83', '084']]), [[1], []]);
  });

  it('attaches text to a number', async () => {
    await expectLinks(await pair(place, ['text', ['83', '84']], ['int', [83]]), [[1], []]);
  });

  it('takes zero as a key', async () => {
    await expectLinks(await pair(place, ['int', [0]], ['text', ['0']]), [[1]]);
    await expectLinks(await pair(place, ['text', ['0']], ['int', [0]]), [[1]]);
  });

  it('links nothing by a null or empty key, not even to the like', async () => {
    await expectLinks(await pair(place, ['text', [null, '', 'a']], ['text', [null, '', 'a']]), [[], [], [3]]);
  });

  it('gives each parent its own record, and null for the absent', async () => {
    await expectLinks(await pair(place, ['int', [3, 99, 1]], ['int', [1, 2, 3]]), [[3], [], [1]]);
  });

  it('lets no bad key spoil the batch', async () => {
    const refs = ['abc', '3000000000', '2023', '2023 A', '99999999999999999999999', '2023.5', "' OR 1=1 --"];
    await expectLinks(await pair(place, ['text', refs], ['int', [2023, 0]]), [[], [], [1], [], [], [], []]);
  });

  it('keeps long keys and keys with quotes whole', async () => {
    const keys = ['x'.repeat(250), `${'x'.repeat(250)}y`, 'a"b\\c', 'NULL', '{1,2}', '😀'];
    await expectLinks(
      await pair(place, ['text', keys], ['text', keys]),
      range(keys.length, (id) => [id]),
    );
  });

  it('keeps composite keys apart', async () => {
    const table = [{ id: 'key', a: 'int', b: 'int' }, [1, 1, 12], [2, 11, 2], [3, 1, null]];
    const app = await world(
      place,
      { parents: table, targets: table },
      {
        parents: {
          relations: {
            one: { one: 'targets', match: { a: 'a', b: 'b' } },
            many: { many: 'targets', match: { a: 'a', b: 'b' } },
          },
        },
      },
    );
    await expectLinks(app, [[1], [2], []]);
  });

  it('loads a relation whose fields are not asked for, without showing them', async () => {
    const app = await pair(place, ['int', [7]], ['int', [7]]);
    expect(await app.data('/parents?fields=id&include=one&one.fields=id')).toEqual([{ id: 1, one: { id: 1 } }]);
  });

  it('keeps ids past 2^53 exact and apart', async () => {
    const [a, b] = ['1000000000000000002', '1000000000000000003'];
    const app = await world(
      place,
      {
        parents: [{ id: 'key', ref: 'bigint' }, [1, b], [2, a]],
        targets: [{ id: 'bigint primary key' }, [5], [a], [b]],
      },
      { parents: { relations: { one: { one: 'targets', match: { ref: 'id' } } } } },
    );
    expect(await app.ids('/parents', 'one')).toEqual([b, a]);
    expect(await app.data(`/targets/${b}`)).toEqual({ id: b });
    expect(await app.ids(`/targets?filter[id][gt]=${a}`)).toEqual([b]);
    expect(await app.walk('/targets?limit=1')).toEqual([5, a, b]);
  });

  it('completes 70,000 distinct keys at the second level', async () => {
    const size = 70_000;
    const app = await world(
      place,
      {
        roots: [{ id: 'key' }, [1]],
        middles: [{ id: 'key', root_id: 'int', code: 'text' }, ...range(size, (id) => [id, 1, `c${id}`])],
        leaves: [{ id: 'key', code: 'text' }, ...range(size / 7, (id) => [id, `c${id * 7}`])],
      },
      {
        roots: { relations: { middles: { many: 'middles', match: { id: 'root_id' } } } },
        middles: { relations: { leaf: { one: 'leaves', match: { code: 'code' } } } },
      },
      { limits: { timeout: '50s' } },
    );
    const { middles } = await app.data('/roots/1?include=middles.leaf');
    expect(middles).toHaveLength(size);
    expect(middles.filter(({ id, leaf }) => (leaf?.id ?? null) !== (id % 7 === 0 ? id / 7 : null))).toEqual([]);
  });

  it('sends a remote source each key once, and no null or empty one', async () => {
    const asked = [];
    const fetch = async (keys) => {
      asked.push(...keys);
      return keys.map(({ code }) => ({ id: code }));
    };
    const app = await world(
      place,
      { parents: [{ id: 'key', ref: 'text' }, [1, null], [2, ''], [3, 'a'], [4, 'a']] },
      { ...link, targets: { source: defineSource({ fetch }), cache: false } },
    );
    expect(await app.ids('/parents?include=one,many', 'one')).toEqual([null, null, 'a', 'a']);
    expect(asked).toEqual([{ code: 'a' }]);
  });

  it('names a record by a composite id', async () => {
    const app = await world(
      place,
      { cells: [{ sheet: 'text', line: 'int' }, ['a,b', 2], ['a', 1]] },
      { cells: { id: ['sheet', 'line'] } },
    );
    expect(await app.data('/cells/a%2Cb,2')).toEqual({ sheet: 'a,b', line: 2 });
    const { body } = await app.post('/cells/lookup', { ids: [['a', 1], ['a', 2], null] });
    expect(body.data).toEqual([{ sheet: 'a', line: 1 }, null, null]);
  });
});

inEach(ENGINES, (engine) => {
  it('keeps binary keys apart', async () => {
    const keys = [Buffer.from([0x90]), Buffer.from([0x93])];
    const app = await pair(engine, ['bytes', keys.toReversed()], ['bytes', keys]);
    await expectLinks(app, [[2], [1]]);
    expect(await app.data('/targets/1')).toEqual({ id: 1, code: 'kA==' });
  });

  const BLIND = {
    sqlite: 'text collate nocase',
    postgres: 'text collate blind',
    mysql: 'varchar(9) collate utf8mb4_general_ci',
  };
  const EXACT = { sqlite: 'text', postgres: 'text collate "C"', mysql: 'varchar(9) collate utf8mb4_bin' };

  it.each([
    ['ignores case', EXACT, BLIND, [[1], [1]]],
    ['heeds case', BLIND, EXACT, [[], [1]]],
  ])('follows a target whose collation %s', async (_, parentType, targetType, expected) => {
    const before = (database) =>
      database.exec(`
        ${engine === 'postgres' ? "create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);" : ''}
        create table parents (id int primary key, ref ${parentType[engine]}); insert into parents values (1, 'ID1'), (2, 'id1');
        create table targets (id int primary key, code ${targetType[engine]}); insert into targets values (1, 'id1')`);
    const resources = { parents: { table: 'parents', ...link.parents }, targets: { table: 'targets' } };
    await expectLinks(await world(engine, { unused: [{ id: 'key' }] }, resources, { before }), expected);
  });

  it('spends one statement on a page and one on each relation', async () => {
    const app = await pair(engine, ['int', range(300)], ['int', range(300)]);
    for (const limit of [1, 300]) expect(await app.statements(`/parents?limit=${limit}&include=one,many`)).toBe(3);
  });

  it('spends nothing on a relation when no parent has a key', async () => {
    expect(await (await pair(engine, ['int', [null]], ['int', [1]])).statements('/parents?include=many')).toBe(1);
  });
});

inEach(['postgres', 'mysql'], (engine) => {
  it('attaches upper-case text to a uuid column', async () => {
    const uuid = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
    await expectLinks(await pair(engine, ['text', [uuid.toUpperCase(), 'no uuid']], ['uuid', [uuid]]), [[1], []]);
  });

  it('sees through the padding of fixed-width text', async () => {
    await expectLinks(await pair(engine, ['char(6)', ['ab']], ['text', ['ab']]), [[1]]);
    await expectLinks(await pair(engine, ['text', ['ab']], ['char(6)', ['ab']]), [[1]]);
  });
});

inEach(['mysql'], (engine) => {
  it('does not take what a character set lacks for a question mark', async () => {
    const app = await pair(engine, ['text', ['😀', 'é']], ['varchar(9) character set latin1', ['?', 'é']]);
    await expectLinks(app, [[], [2]]);
    expect(await app.ids(`/targets?filter[code][ne]=${encodeURIComponent('😀')}`)).toEqual([1, 2]);
  });
});

inEach(['sqlite'], (engine) => {
  it('finds keys in columns of no type, and text in an integer column', async () => {
    await expectLinks(await pair(engine, ['', ['7', 8]], ['', [7, '8']]), [[1], [2]]);
    await expectLinks(await pair(engine, ['', ['7', 8]], ['unique', [7, '8']]), [[1], [2]]);
    await expectLinks(await pair(engine, ['text', ['n/a']], ['int', ['n/a']]), [[1]]);
  });
});
