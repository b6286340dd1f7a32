// For each engine: a column's name, its type, and two values in ascending order, as SQL.

const UUIDS = ["'00000000-0000-4000-8000-00000000000a'", "'00000000-0000-4000-8000-00000000000b'"];
const WORDS = ["'alpha'", "'beta'"];
const DAYS = ["'1975-05-11'", "'2024-02-29'"];
const MOMENTS = ["'2024-05-11 09:30:00.061100'", "'2024-05-11 09:30:00.061789'"];
const CLOCKS = ["'09:30:00'", "'17:00:00'"];

const SHARED = {
  small: ['SMALLINT', -3, 7],
  whole: ['INTEGER', 0, 2147483647],
  big: ['BIGINT', '1000000000000000002', '1000000000000000003'],
  exact: ['DECIMAL(20,10)', '-0.5', 100],
  wide: ['DOUBLE PRECISION', 0.1, 1e20],
  flag: ['BOOLEAN', false, true],
  word: ['VARCHAR(20)', ...WORDS],
  prose: ['TEXT', ...WORDS],
  fixed: ['CHAR(8)', ...WORDS],
  day: ['DATE', ...DAYS],
  clock: ['TIME', ...CLOCKS],
  doc: ['JSON', `'{"a":1}'`, `'{"a":"b"}'`],
};

export const COLUMN_TYPES = {
  sqlite: {
    ...SHARED,
    moment: ['TIMESTAMP', ...MOMENTS],
    bytes: ['BLOB', "x'90'", "x'93'"],
    untyped: ['', 5, "'beta'"],
  },
  postgres: {
    ...SHARED,
    narrow: ['REAL', 0.1, 2.5],
    moment: ['TIMESTAMP', ...MOMENTS],
    instant: ['TIMESTAMPTZ', ...MOMENTS],
    bytes: ['BYTEA', "'\\x90'", "'\\x93'"],
    token_id: ['UUID', ...UUIDS],
    tree: ['JSONB', `'{"a":1}'`, `'{"a":"b"}'`],
    numbers: ['INTEGER[]', "'{1}'", "'{1,2}'"],
    mood: ['mood', ...WORDS],
    positive: ['positive', 1, 2],
    span: ['INTERVAL', "'1 day'", "'2 days'"],
    address: ['INET', "'192.0.2.1'", "'192.0.2.2'"],
    cash: ['MONEY', 1, 2],
    bits: ['BIT(2)', "B'01'", "B'10'"],
    spot: ['POINT', "'(1,1)'", "'(2,2)'"],
    stretch: ['INT4RANGE', "'[1,2)'", "'[2,3)'"],
    object_id: ['OID', 1, 2],
  },
  mysql: {
    ...SHARED,
    narrow: ['FLOAT', 0.1, 2.5],
    natural_number: ['BIGINT UNSIGNED', 0, '18446744073709551615'],
    moment: ['DATETIME(6)', ...MOMENTS],
    instant: ['TIMESTAMP(6) NULL', ...MOMENTS],
    bytes: ['VARBINARY(8)', "x'90'", "x'93'"],
    latin: ['VARCHAR(20) CHARACTER SET latin1', ...WORDS],
    three_bytes: ['VARCHAR(20) CHARACTER SET utf8mb3', ...WORDS],
    mood: ["ENUM('alpha','beta')", ...WORDS],
    moods: ["SET('alpha','beta')", ...WORDS],
    bits: ['BIT(8)', 1, 2],
    vintage: ['YEAR', 1975, 2024],
    token_id: ['UUID', ...UUIDS],
    address: ['INET6', "'2001:db8::1'", "'2001:db8::2'"],
  },
};

const POSTGRES_TYPES = "CREATE TYPE mood AS ENUM ('alpha', 'beta'); CREATE DOMAIN positive AS INT CHECK (VALUE > 0);";

/** Row 1 holds each column's lower value, row 2 its higher, and row 3 nulls. */
export function samplesSql(engine) {
  const columns = Object.entries(COLUMN_TYPES[engine]);
  const values = (at) => columns.map(([, definition]) => definition[at] ?? 'NULL');
  return `${engine === 'postgres' ? POSTGRES_TYPES : ''}
    CREATE TABLE samples (id INTEGER PRIMARY KEY, ${columns.map(([name, [type]]) => `${name} ${type}`)});
    INSERT INTO samples VALUES (1, ${values(1)}), (2, ${values(2)}), (3, ${values(3)});`;
}

export const SAMPLES_IN_MEMORY = [
  { id: 1, whole: 0, wide: 0.1, flag: false, word: 'alpha', untyped: 5, doc: { a: 1 }, numbers: [1] },
  { id: 2, whole: 2147483647, wide: 1e20, flag: true, word: 'beta', untyped: 'beta', doc: { a: 'b' }, numbers: [1, 2] },
  { id: 3, whole: null, wide: null, flag: null, word: null, untyped: null, doc: null, numbers: null },
];
