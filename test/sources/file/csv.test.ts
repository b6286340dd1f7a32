import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { read, rowsOf } from './read.js';

const CLEAN = 'id,name,price\n1,Café,12.5\n2,"Smith, Jo",1234.75\n3,Nook,\n';
const SEMICOLONS = 'id;name;price\n1;Café;12,5\n2;Smith, Jo;1234,75\n3;Nook;\n';
const TABS = 'id\tname\tprice\n1\tCafé\t12.5\n2\tSmith, Jo\t1234.75\n3\tNook\t\n';
const ROWS = [
  { id: 1, name: 'Café', price: 12.5 },
  { id: 2, name: 'Smith, Jo', price: 1234.75 },
  { id: 3, name: 'Nook', price: null },
];

describe.each([[[]], [['id']]])('with the known names %j', (names) => {
  it.each(
    Object.entries({
      'a clean file': CLEAN,
      'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      'mixed line ends': CLEAN.replace('\n', '\r\n'),
      'no last line end': CLEAN.trimEnd(),
      'blank rows': `\n${CLEAN.replace('\n2', '\n\n  \n,,\n2')},,\n\n`,
      'spaces around cells': ' id , name ,price \n1, Café , 12.5\n2, "Smith, Jo" ,1234.75\n3,Nook, \n',
      'an empty last column': CLEAN.replaceAll('\n', ',\n'),
      'a separator after each record only': CLEAN.replace(/(?<!price)\n/g, ',\n'),
      'decimal commas': SEMICOLONS,
      'thousands points': SEMICOLONS.replace('1234', '1.234'),
      'thousands spaces': SEMICOLONS.replace('1234', '1\u00a0234'),
      'thousands commas': CLEAN.replace('1234.75', '"1,234.75"'),
      exponents: CLEAN.replace('12.5', '1.25E+01'),
      tabs: TABS,
      'UTF-16 with tabs': Buffer.from(`\ufeff${TABS}`, 'utf16le'),
      'a sep line': `sep=;\n${SEMICOLONS}`,
      'a title': `Shops\n${CLEAN}`,
      'a padded title and a blank row': `Shops,,\n,,\n${CLEAN}`,
      'a title with a comma': `Shops, by town\n${SEMICOLONS}`,
      'export details': `Report\nExported by,Ann\nOn,2024-01-31\n\n${CLEAN}`,
      'group names': `Shop,,Money\n${CLEAN}`,
    }),
  )('reads %s as the clean records', async (_, content) => {
    expect(await read(content, { names })).toEqual({ rows: ROWS, columns: ['id', 'name', 'price'] });
  });
});

describe('headers', () => {
  it('take the spelling of the configuration, or of the last load', async () => {
    const options = { names: ['shop_id'], types: { zip: 'string' as const }, previous: ['Name', 'shop_id'] };
    expect(await rowsOf('Shop ID,ZIP,NAME,Other\n1,2,a,b\n', options)).toEqual([
      { shop_id: 1, zip: '2', Name: 'a', Other: 'b' },
    ]);
  });

  it('stay apart when one is spelt exactly', async () => {
    expect((await read('ID,id,_id\n1,2,3\n', { names: ['id'] })).columns).toEqual(['ID', 'id', '_id']);
  });

  it('are data even when named __proto__', async () => {
    const rows = await rowsOf('__proto__,constructor\nx,1\n');
    expect(JSON.stringify(rows)).toBe('[{"__proto__":"x","constructor":1}]');
  });

  it('are not mistaken for a value that looks like a known name', async () => {
    expect(await rowsOf('code,land\nID,Indonesia\nIE,Ireland\n', { names: ['id'] })).toHaveLength(2);
  });

  it("give a data frame's index a name", async () => {
    expect(await rowsOf(',a\n0,x\n1,y\n')).toEqual([
      { column_1: 0, a: 'x' },
      { column_1: 1, a: 'y' },
    ]);
  });

  it('may stand alone, or over one column', async () => {
    expect(await read('id,name\n')).toEqual({ rows: [], columns: ['id', 'name'] });
    expect(await rowsOf('tags\na;b\nc;d\n', { names: ['tags'] })).toEqual([{ tags: 'a;b' }, { tags: 'c;d' }]);
    expect(await rowsOf('Our codes\n\nid\n7\n', { names: ['id'] })).toEqual([{ id: 7 }]);
  });
});

describe('values', () => {
  const column = async (cells: string[], delimiter = ',', options = {}) => {
    const text = [`id${delimiter}v`, ...cells.map((cell, index) => `${index}${delimiter}"${cell}"`), ''].join('\n');
    return (await rowsOf(text, options)).map((row) => row.v);
  };

  it.each([
    '007',
    '+49',
    '9007199254740993',
    '0.12345678901234567891',
    '12E3',
    '1e+999',
    'n/a',
    '1,2',
    '555 123',
    '10.200.100.100',
  ])('stay text in a column that has %s', async (cell) =>
    expect(await column(['1', cell, ''])).toEqual(['1', cell, null]),
  );

  it('are numbers when nothing is lost', async () => {
    expect(await column(['0', '1.50', '−2', '-0.0', '.5', '9007199254740991', '1.234'])).toEqual([
      0, 1.5, -2, 0, 0.5, 9007199254740991, 1.234,
    ]);
  });

  it('take declared types from the cell as written', async () => {
    expect(await column(['1.50', ''], ',', { types: { v: 'string' } })).toEqual(['1.50', null]);
    expect(await column(['007', 'n/a', '12,5'], ',', { types: { v: 'number' } })).toEqual([7, null, 12.5]);
    expect(await column(['TRUE', 'n', ''], ',', { types: { v: 'boolean' } })).toEqual([true, false, null]);
  });

  it('lose their money formats when declared numbers', async () => {
    const options = { types: { v: 'number' } };
    expect(await column(['$1,200.50', '(0.25)', '3-', '１２．５', '-£4'], ',', options)).toEqual([
      1200.5, -0.25, -3, 12.5, -4,
    ]);
    expect(await column(['1.200 €', '0,50 €'], ';', options)).toEqual([1200, 0.5]);
  });

  it('stay as written in a list of ids', async () => {
    expect(await column(['1,2', '3'], ';', { lists: ['v'] })).toEqual(['1,2', '3']);
    expect(await column(['1.5', '1.10'], ',', { lists: ['v'] })).toEqual(['1.5', '1.10']);
  });

  it('follow the decimal mark that other columns show', async () => {
    expect(await rowsOf('a;b\n1.234;0,5\n')).toEqual([{ a: 1234, b: 0.5 }]);
    expect(await rowsOf('a;b;c\n1.234;0.5;1,2\n')).toEqual([{ a: 1.234, b: 0.5, c: '1,2' }]);
  });

  it('are refused when a mark could be either, until a type settles it', async () => {
    await expect(column(['7', '1.234'], ';')).rejects.toThrow(/shops\.csv, line 3: in column "v", "1\.234" may have/);
    expect(await column(['7', '1.234'], ';', { types: { v: 'number' } })).toEqual([7, 1.234]);
  });

  it('keep quotes, line breaks and quoted spaces', async () => {
    expect(await rowsOf('a,b,c\r\n5" nails,"x\r\n""y"""," z "\r\n')).toEqual([
      { a: '5" nails', b: 'x\n"y"', c: ' z ' },
    ]);
    expect(await rowsOf('a\tb\tc\n\t"Big" Al\t\n', {}, 'a.tsv')).toEqual([{ a: null, b: '"Big" Al', c: null }]);
  });

  it('survive any text, with any delimiter', async () => {
    const cell = fc
      .string({ unit: fc.constantFrom('a', 'é', ',', ';', '\t', '|', '"', '\n', ' ') })
      .map((s) => `x${s}x`);
    const property = fc.asyncProperty(
      fc.array(fc.record({ a: cell, b: cell }), { maxLength: 6 }),
      fc.constantFrom(',', ';', '\t'),
      async (rows, delimiter) => {
        const quote = (text: string) =>
          text.includes(delimiter) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
        const lines = [['a', 'b'], ...rows.map(({ a, b }) => [a, b])].map((row) => row.map(quote).join(delimiter));
        expect(await rowsOf(lines.join('\n'), { names: ['a'] })).toEqual(rows);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

it.each([
  ['a row cut short', 'id,a,b\n1,"x\ny",z\n2,x', 'line 4: the row has 2 cells, but the header on line 1 has 3'],
  ['a cut row with semicolons', 'id;a;b\n1', 'line 2: the row has 1 cell'],
  ['an unquoted separator', 'id,name\n1,Smith, Jo\n', 'line 2: the row has 3 cells'],
  ['a header that lacks a name', 'name,city\nAnn,Oslo,x\nBo,Rome,y\n', 'line 2: the row has 3 cells'],
  ['a column without a name', 'id,,b\n1,x,y\n2,x,y\n', 'line 2: column 2 has a value, but no name'],
  ['an open quote', 'id,a\n1,x\n2,"y\n3,z\n', 'line 3: a quote is not closed'],
  ['an open quote that a later one closes', 'id,a\n1,"x\n2,"y"\n', 'line 2: a quote is not closed'],
  ['one name twice', 'id,a,a\n1,2,3\n', 'line 1: columns 2 and 3 are both "a"'],
  ['two files joined', 'id,a\n1,x\nid,a\n2,y\n', 'line 3: the header is repeated'],
  ['a row of units', 'name,n\n,kg\na,1\nb,2\n', 'line 2: this row holds units'],
  ['a row of totals', 'name,n\na,1.5\nb,2\nTotal,3.5\n', 'line 4: this row is a total'],
])('refuses %s', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(`shops.csv, ${message}`);
});

it('keeps a record that is merely called Total', async () => {
  expect(await rowsOf('name,n\nShell,1\nEsso,2\nTotal,9\n')).toHaveLength(3);
});

it('refuses an empty file, and one past the limit', async () => {
  await expect(read('\n')).rejects.toThrow('the file is empty');
  await expect(read('id\n1\n', { maxBytes: 4 })).rejects.toThrow('has 5 bytes, and limits.fileBytes allows 4');
});

it('on a reload, refuses a cut header, a lost column in use, and another kind of file', async () => {
  const options = { names: ['name'], previous: ['id', 'name', 'note'] };
  await expect(read('id,name,no', options)).rejects.toThrow('ends within its header');
  await expect(read('id,note\n1,x\n', options)).rejects.toThrow('no longer has "name"');
  await expect(read('<html>\n</html>\n', { previous: ['id'] })).rejects.toThrow('no longer has "id"');
  expect(await rowsOf('id,name\n1,x\n', options)).toEqual([{ id: 1, name: 'x' }]);
});

it('reads 100,000 rows whole', async () => {
  const expected = Array.from({ length: 100_000 }, (_, id) => ({ id, name: `é€\n${id}` }));
  const rows = await rowsOf(`id,name\n${expected.map(({ id, name }) => `${id},"${name}"\n`).join('')}`);
  expect(JSON.stringify(rows) === JSON.stringify(expected)).toBe(true);
});

it.each([0, 999, 1000, 2499])('lets the one odd cell, in row %i of 2,500, decide for its column', async (odd) => {
  const withOdd = (cell: string) =>
    `id;v\n${Array.from({ length: 2500 }, (_, id) => `${id};${id === odd ? cell : 7}\n`).join('')}`;
  const valuesWith = async (cell: string) => new Set((await rowsOf(withOdd(cell))).map(({ v }) => v));

  expect(await valuesWith('007')).toEqual(new Set(['007', '7']));
  expect(await valuesWith('0,5')).toEqual(new Set([0.5, 7]));
  expect(await valuesWith('')).toEqual(new Set([null, 7]));
  await expect(valuesWith('1.234')).rejects.toThrow(`line ${odd + 2}: in column "v"`);
});
