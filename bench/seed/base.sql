-- Made-up rows, the same on every run. The ids of Stripe customers arrive in the temporary table customer_ids.
SELECT setseed(0.5);

-- The milliseconds are never zero, so that a JavaScript Date and Attaché spell each time alike.
CREATE FUNCTION moment(serial bigint) RETURNS timestamptz LANGUAGE sql STABLE AS $$
  SELECT timestamptz '2024-01-01 00:00Z' + serial * interval '1 second' + (serial % 999 + 1) * interval '1 millisecond'
$$;

CREATE TABLE users (
  id integer PRIMARY KEY,
  name text NOT NULL,
  email text NOT NULL,
  active boolean NOT NULL,
  stripe_id text,
  created_at timestamptz NOT NULL
);
INSERT INTO users SELECT n, 'User ' || n, 'user' || n || '@example.com', n % 7 > 0, id, moment(n) FROM customer_ids;

-- Authors take turns, so one user's posts lie apart on disk, as they would after years of use.
CREATE PROCEDURE create_posts(name text, total integer, authors integer) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format($sql$
    CREATE TABLE %1$I (
      id integer NOT NULL,
      user_id integer NOT NULL,
      title text NOT NULL,
      body text NOT NULL,
      created_at timestamptz NOT NULL,
      edited_at timestamptz
    );
    INSERT INTO %1$I
    SELECT n, (n - 1) %% %3$s + 1, 'Post number ' || n, 'A made-up post, about as long as a short remark: ' || md5(n::text),
      moment(n), CASE WHEN random() < 0.9 THEN moment(n + (random() * %2$s)::integer) END
    FROM generate_series(1, %2$s) n;
    ALTER TABLE %1$I ADD PRIMARY KEY (id);
    CREATE INDEX ON %1$I (user_id, id);
  $sql$, name, total, authors);
END $$;
CALL create_posts('posts', 100000, 10000);
CALL create_posts('articles', 100000, 100);

-- Each of 5,000 users has 2 accounts, each account 2 contacts, and each contact 3 orders.
CREATE TABLE accounts (id integer PRIMARY KEY, user_id integer NOT NULL, name text NOT NULL);
CREATE TABLE contacts (id integer PRIMARY KEY, account_id integer NOT NULL, email text NOT NULL);
CREATE TABLE orders (
  id integer PRIMARY KEY,
  contact_id integer NOT NULL,
  status text NOT NULL,
  cents integer NOT NULL,
  placed_at timestamptz NOT NULL
);
INSERT INTO accounts SELECT n, (n - 1) % 5000 + 1, 'Account ' || n FROM generate_series(1, 10000) n;
INSERT INTO contacts SELECT n, (n - 1) % 10000 + 1, 'contact' || n || '@example.com' FROM generate_series(1, 20000) n;
INSERT INTO orders
SELECT n, (n - 1) % 20000 + 1, (ARRAY['open', 'paid', 'sent'])[n % 3 + 1], random() * 50000, moment(n)
FROM generate_series(1, 60000) n;
CREATE INDEX ON accounts (user_id, id);
CREATE INDEX ON contacts (account_id, id);
CREATE INDEX ON orders (contact_id, id);

-- Unlike random(), this is the same in every version of PostgreSQL, so the shops near each event can be counted on.
CREATE FUNCTION scatter(salt text, low numeric, width numeric) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
  SELECT round(low + width * ('x' || left(md5(salt), 7))::bit(28)::integer / 268435456, 6)
$$;

-- A square of 89 km, which puts about 10 shops within 500 m of a place.
CREATE TABLE shops (id integer PRIMARY KEY, name text NOT NULL, lat float8 NOT NULL, lng float8 NOT NULL);
INSERT INTO shops
SELECT n, 'Shop ' || n, scatter('shop lat' || n, 48, 0.8), scatter('shop lng' || n, 2, 1.2)
FROM generate_series(1, 100000) n;
CREATE INDEX ON shops (lat, lng);

CREATE TABLE events (
  id integer PRIMARY KEY,
  title text NOT NULL,
  lat float8 NOT NULL,
  lng float8 NOT NULL,
  speaker_ids text NOT NULL
);
INSERT INTO events
SELECT n, 'Event ' || n, scatter('event lat' || n, 48, 0.8), scatter('event lng' || n, 2, 1.2),
  (SELECT string_agg(((n * 10 + place) * 7919 % 100000 + 1)::text, ',') FROM generate_series(1, 10) place)
FROM generate_series(1, 1000) n;
