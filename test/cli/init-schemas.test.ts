import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { configJsonSchema } from '../../src/config/schema.js';
import { buildCustomer } from '../../src/demo/stripe/builders.js';
import { startStripeStandIn } from '../../src/demo/stripe/stand-in.js';
import { scratch } from '../sources/file/scratch.js';
import { startApp } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { createTestDatabase, serverUrl } from '../support/servers.js';

const SHOP = `
  CREATE TABLE users (id int PRIMARY KEY, name text, password_hash text, manager_id int,
    FOREIGN KEY (manager_id) REFERENCES users (id));
  CREATE TABLE profiles (id int PRIMARY KEY, user_id int UNIQUE, FOREIGN KEY (user_id) REFERENCES users (id));
  CREATE TABLE messages (id int PRIMARY KEY, sender_id int, recipient int, created_by int,
    FOREIGN KEY (sender_id) REFERENCES users (id), FOREIGN KEY (recipient) REFERENCES users (id),
    FOREIGN KEY (created_by) REFERENCES users (id));
  CREATE TABLE categories (id int PRIMARY KEY, parent_id int, FOREIGN KEY (parent_id) REFERENCES categories (id));
  CREATE TABLE orders (shop int, id int, PRIMARY KEY (shop, id));
  CREATE TABLE order_lines (id int PRIMARY KEY, shop int, order_id int, category_id int, quantity int,
    FOREIGN KEY (shop, order_id) REFERENCES orders (shop, id), FOREIGN KEY (category_id) REFERENCES categories (id));
  CREATE TABLE watchers (user_id int, shop int, order_id int, since text, access_token text,
    PRIMARY KEY (user_id, shop, order_id),
    FOREIGN KEY (user_id) REFERENCES users (id), FOREIGN KEY (shop, order_id) REFERENCES orders (shop, id));
  CREATE TABLE friendships (user_id int, friend_id int,
    FOREIGN KEY (user_id) REFERENCES users (id), FOREIGN KEY (friend_id) REFERENCES users (id));
  INSERT INTO users VALUES (1, 'Ada', 'hash-one', NULL);
  INSERT INTO users VALUES (2, 'Bo', 'hash-two', 1);
  INSERT INTO profiles VALUES (7, 2);
  INSERT INTO messages VALUES (1, 1, 2, 1), (2, 1, 1, 2);
  INSERT INTO categories VALUES (1, NULL);
  INSERT INTO categories VALUES (2, 1);
  INSERT INTO orders VALUES (1, 12), (11, 2);
  INSERT INTO order_lines VALUES (1, 1, 12, 2, 5), (2, 11, 2, 2, 5);
  INSERT INTO watchers VALUES (1, 11, 2, 'May', 'token-one');
  INSERT INTO friendships VALUES (1, 2), (1, 2);`;

const KEYLESS = `
  CREATE TABLE users (id int PRIMARY KEY, city varchar(20));
  CREATE TABLE codes (label varchar(20) UNIQUE, code varchar(20) NOT NULL UNIQUE);
  CREATE TABLE readings (sensor varchar(20), level int);
  CREATE TABLE log (message varchar(20));
  CREATE TABLE schema_migrations (version varchar(20) PRIMARY KEY);
  CREATE TABLE bird_migrations (id int PRIMARY KEY);
  CREATE TABLE sessions (id varchar(40) PRIMARY KEY, payload text);
  CREATE VIEW locals AS SELECT id, city FROM users;
  CREATE VIEW pairs AS SELECT a.id, b.id AS other FROM users a, users b;
  INSERT INTO users VALUES (1, 'Oslo'), (2, 'Oslo');
  INSERT INTO readings VALUES ('a', 1), ('a', NULL), ('b', 1), (NULL, NULL);
  INSERT INTO log VALUES ('again'), ('again');`;

const UNDECLARED = `
  CREATE TABLE users (id int PRIMARY KEY, stripe_id text, status text, deleted_at timestamp NULL);
  CREATE TABLE posts (id int PRIMARY KEY, author_id int, external_id int, tag_ids text, legacy_ids text);
  CREATE TABLE tags (id int PRIMARY KEY, stripe_price_id text);
  CREATE TABLE post_tag (post_id int, tag_id int, PRIMARY KEY (post_id, tag_id));
  CREATE TABLE comments (id int PRIMARY KEY, subject_type text, subject_id int);
  CREATE TABLE events (id int PRIMARY KEY, speaker_ids text, lat float, lng float);
  CREATE TABLE shops (id int PRIMARY KEY, latitude decimal(9, 6), longitude decimal(9, 6));
  CREATE TABLE lands (code varchar(3) PRIMARY KEY, borders text, motto text);
  INSERT INTO users VALUES (1, 'cus_A1', 'in_progress', NULL), (2, NULL, 'in_review', NULL),
    (3, NULL, NULL, '2024-01-02 03:04:05');
  INSERT INTO posts VALUES (1, 2, 9, '2|1', '5,6');
  INSERT INTO tags VALUES (1, NULL), (2, NULL);
  INSERT INTO post_tag VALUES (1, 2);
  INSERT INTO comments VALUES (1, 'Blog::Post', 1), (2, 'Tag', 1);
  INSERT INTO events VALUES (1, '2, 1', 52.5, 13.4);
  INSERT INTO shops VALUES (1, 52.501, 13.4), (2, 48.1, 11.5);
  INSERT INTO lands VALUES ('AAA', 'CCC,BBB', 'Peace, bread'), ('BBB', 'AAA', NULL), ('CCC', '', NULL);`;

// biome-ignore lint/suspicious/noTemplateCurlyInString: it has to stay text
const VARIABLE = '${HOME}';
const ODD_TABLES = ['metrics', 'Order Items', 'order_items', 'a.b', VARIABLE, 'null', 'two\nlines', '_x', '12', '#'];
const ODD_COLUMNS = ['yes', 'a.b', 'a, b', VARIABLE, `$${VARIABLE}`, 'x\n: y', "it's #1", '007', 'größe', '<<', 'and'];

const ids = (records) => records.map(({ id }) => id);
const uncommented = (text) => text.replace(/^( *)# (?!yaml-language-server)/gm, '$1');

describe.for(['sqlite', 'postgres', 'mysql'] as const)('init on %s', (engine) => {
  const it = test.skipIf(engine !== 'sqlite' && !serverUrl(engine));
  const quote = (name) => (engine === 'mysql' ? `\`${name}\`` : `"${name}"`);

  async function init(schema) {
    const database = await createTestDatabase(engine);
    onTestFinished(database.drop);
    await database.exec(schema);
    const cwd = scratch();
    const { code, stdout, stderr } = await runCli(['init', '--database', database.url], { cwd });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    const path = join(cwd, 'attache.config.yaml');
    const text = readFileSync(path, 'utf8');

    async function serve(edited = text) {
      writeFileSync(path, edited);
      const app = await startApp(path);
      onTestFinished(app.close);
      return async function read(url, after = '') {
        const { status, body } = await app.get(url + after);
        expect(status, JSON.stringify(body)).toBe(200);
        expect(body.errors).toBeUndefined();
        return body.meta.next ? [...body.data, ...(await read(url, `&after=${body.meta.next}`))] : body.data;
      };
    }
    return { text, stdout, serve, resources: parse(text).resources };
  }

  it('gives both directions of each foreign key a natural name', async () => {
    const { resources, serve } = await init(SHOP);
    const namesOf = (resource) => Object.keys(resources[resource].relations).sort();
    expect(namesOf('users')).toEqual([
      'created_messages',
      'friends',
      'manager',
      'messages_by_recipient',
      'messages_by_sender',
      'orders',
      'profile',
      'users_by_friend',
      'users_by_manager',
      'watchers',
    ]);
    expect(namesOf('messages')).toEqual(['created_by_user', 'recipient_user', 'sender']);
    expect(namesOf('categories')).toEqual(['children', 'order_lines', 'parent']);
    expect(namesOf('orders')).toEqual(['order_lines', 'users', 'watchers']);

    const read = await serve();
    const [ada, bo] = await read('/users?include=manager,users_by_manager,profile,messages_by_sender');
    expect([ada.manager, ids(ada.users_by_manager), ada.profile]).toEqual([null, [2], null]);
    expect([bo.manager.id, bo.profile.id, ids(ada.messages_by_sender)]).toEqual([1, 7, [1, 2]]);
    expect((await read('/order_lines?include=order')).map(({ order }) => order)).toEqual([
      { shop: 1, id: 12 },
      { shop: 11, id: 2 },
    ]);
  });

  it('joins across pivot tables, and keeps secrets out of every list of fields', async () => {
    const { text, resources, serve } = await init(SHOP);
    expect(resources.users.fields).toEqual(['id', 'name', 'manager_id']);
    expect(text).toContain('## Left out, being named like secrets: password_hash.');

    const read = await serve();
    const [ada, bo] = await read('/users?include=orders,friends,users_by_friend,watchers');
    expect(ada.orders).toEqual([{ shop: 11, id: 2, _pivot: { since: 'May' } }]);
    expect([ids(ada.friends), ids(bo.friends), ids(bo.users_by_friend)]).toEqual([[2], [], [1]]);
    expect(JSON.stringify([ada, bo])).not.toMatch(/hash-|token-/);
  });

  it('serves what has no key only by an id that tells its rows apart', async () => {
    const { text, stdout, resources, serve } = await init(KEYLESS);
    expect(Object.fromEntries(Object.keys(resources).map((name) => [name, resources[name].id]))).toEqual({
      bird_migrations: undefined,
      codes: 'code',
      locals: 'id',
      pairs: ['id', 'other'],
      readings: ['sensor', 'level'],
      users: undefined,
    });
    expect(stdout).toMatch(/Commented out log\. .*rows repeat/);
    expect(stdout).toMatch(/Left out schema_migrations: .*\n.*Left out sessions/);

    const read = await serve();
    expect((await read('/readings?limit=1')).map(Object.values)).toEqual([
      ['a', 1],
      ['a', null],
      ['b', 1],
      [null, null],
    ]);
    expect(await read('/pairs/2,1')).toEqual({ id: 2, other: 1 });
    expect(await (await serve(uncommented(text)))('/log')).toEqual([{ message: 'again' }, { message: 'again' }]);
  });

  it('serves tables and columns of any name', async () => {
    const columns = ODD_COLUMNS.map((name) => `${quote(name)} int`);
    const keys = ODD_COLUMNS.map((name) => `FOREIGN KEY (${quote(name)}) REFERENCES ${quote(VARIABLE)} (id)`);
    const { resources, serve } = await init(`
      ${ODD_TABLES.map((name, at) => `CREATE TABLE ${quote(name)} (id int PRIMARY KEY); INSERT INTO ${quote(name)} VALUES (${at});`).join('')}
      CREATE TABLE odd (${columns}, ${quote('pass\nword')} int, ${quote('old\npassword')} int, UNIQUE (${quote('a, b')}), ${keys});
      INSERT INTO odd VALUES (${ODD_COLUMNS.map(() => 4)}, 1, 1);`);
    const read = await serve();

    const found = {};
    for (const name of Object.keys(resources).filter((name) => name !== 'odd'))
      [found[name]] = ids(await read(`/${name}`));
    expect(found).toEqual({
      metrics_table: 0,
      order_items_table: 1,
      order_items: 2,
      a_b: 3,
      home: 4,
      null: 5,
      two_lines: 6,
      x: 7,
      12: 8,
      unnamed: 9,
    });
    expect(Object.keys((await read('/odd'))[0]).sort()).toEqual([...ODD_COLUMNS, 'pass\nword'].sort());
    for (const [resource, target] of [
      ['odd', { id: 4 }],
      ['home', { yes: 4 }],
    ] as const) {
      const names = Object.keys(resources[resource].relations);
      const [record] = await read(`/${resource}?include=${encodeURIComponent(names.join())}`);
      expect(names.flatMap((name) => record[name])).toMatchObject(ODD_COLUMNS.map(() => target));
    }
  });

  it('suggests, in comments, relations that work once uncommented', async () => {
    const stripe = await startStripeStandIn({ objects: [buildCustomer(1, { id: 'cus_A1' })] });
    onTestFinished(stripe.close);
    const { text, resources, serve } = await init(UNDECLARED);
    expect(JSON.stringify(resources)).not.toMatch(/relations|scope|"stripe"/);
    expect(text).toContain('## legacy_ids looks like a list of ids.');
    expect(text).not.toContain('cus_A1');
    const validate = new Ajv({ strict: false }).compile(configJsonSchema());
    for (const written of [text, uncommented(text)]) expect(validate(parse(written)) || validate.errors).toBe(true);

    const all = parse(uncommented(text)).resources;
    const relations = Object.keys(all).flatMap((name) =>
      Object.keys(all[name].relations ?? {}).map((each) => `${name}.${each}`),
    );
    expect(relations.sort().join(' ')).toBe(
      'comments.subject events.nearby_shops events.speakers lands.lands_by_border lands.listed_borders post_tag.post post_tag.tag ' +
        'posts.author posts.comments posts.listed_tags posts.post_tags posts.tags shops.nearby_events tags.comments tags.post_tags ' +
        'tags.posts tags.posts_by_tag tags.stripe_price users.events_by_speaker users.posts users.stripe',
    );

    const account = `apiKey: ${stripe.apiKey}\n  baseUrl: ${stripe.url}`;
    const read = await serve(uncommented(text).replace(/apiKey: .*/, account));
    const users = await read('/users?include=stripe,posts,events_by_speaker');
    expect(users).toMatchObject([
      { id: 1, stripe: { id: 'cus_A1' }, posts: [], events_by_speaker: [{ id: 1 }] },
      { id: 2, stripe: null, posts: [{ id: 1 }] },
    ]);
    const post = await read('/posts/1?include=tags,listed_tags,comments');
    expect([post.tags, post.listed_tags, post.comments].map(ids)).toEqual([[2], [2, 1], [1]]);
    const event = await read('/events/1?include=speakers,nearby_shops');
    expect([event.speakers, event.nearby_shops].map(ids)).toEqual([[2, 1], [1]]);
    expect(await read('/comments?include=subject')).toMatchObject([
      { subject: { author_id: 2 } },
      { subject: { stripe_price_id: null } },
    ]);
    expect((await read('/lands/AAA/listed_borders')).map(({ code }) => code)).toEqual(['CCC', 'BBB']);
  });

  if (engine === 'postgres')
    it('reads other schemas and arrays, and gets past what cannot be read', async () => {
      const { text, stdout, serve } = await init(`
        CREATE SCHEMA billing;
        CREATE TABLE "User" (id int PRIMARY KEY, "teamIds" int[]);
        CREATE TABLE teams (id int PRIMARY KEY);
        CREATE TABLE billing."CreditNote" (id int PRIMARY KEY, "userId" int REFERENCES "User");
        CREATE TABLE shapes (at point, about json);
        CREATE TABLE documents (body jsonb PRIMARY KEY);
        CREATE MATERIALIZED VIEW later AS SELECT id FROM teams WITH NO DATA;
        INSERT INTO "User" VALUES (1, '{2,NULL,1}');
        INSERT INTO teams VALUES (1), (2);
        INSERT INTO billing."CreditNote" VALUES (5, 1);
        INSERT INTO shapes VALUES ('(1,2)', '{}');`);
      expect(stdout).toMatch(/Commented out later\. .*has not been populated/);
      expect(stdout).toContain('Left out documents');
      const read = await serve(uncommented(text));
      const user = await read('/User/1?include=creditNotes,teams');
      expect([user.creditNotes, user.teams].map(ids)).toEqual([[5], [2, 1]]);
      expect(await read('/shapes')).toEqual([{ at: '(1,2)', about: {} }]);
    });

  if (engine === 'sqlite')
    it('passes over a broken view, and a foreign key between unlike types', async () => {
      const { text, stdout, serve } = await init(`
        CREATE TABLE days (day date PRIMARY KEY);
        CREATE TABLE visits (id integer PRIMARY KEY, day integer REFERENCES days, token text);
        CREATE TABLE tokens (token text PRIMARY KEY);
        CREATE VIEW broken AS SELECT * FROM gone;
        INSERT INTO tokens VALUES ('abc');`);
      expect(stdout).toMatch(/Left out broken: .*no such table/);
      expect(text).toContain('## The foreign key on day has no relation');
      expect(await (await serve())('/tokens')).toEqual([{}]);
    });
});
