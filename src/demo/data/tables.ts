import type { SeedTable } from '../seed.js';
import { comments, likes, posts } from './blog.js';
import { events, tickets } from './events.js';
import { addresses, orders, users } from './people.js';
import { rooms, shops } from './places.js';

/** A made-up club that holds talks and workshops. A table comes after those that it refers to. */
export function demoTables(): SeedTable[] {
  return [
    {
      name: 'users',
      columns: `id integer PRIMARY KEY, name text NOT NULL, email text NOT NULL, password_hash text NOT NULL,
        stripe_id text, created_at timestamp NOT NULL`,
      indexes: ['stripe_id'],
      rows: users(),
    },
    {
      name: 'posts',
      columns: `id integer PRIMARY KEY, user_id integer NOT NULL REFERENCES users, title text NOT NULL,
        status text NOT NULL, published_at timestamp`,
      indexes: ['user_id, published_at'],
      rows: posts(),
    },
    {
      name: 'comments',
      columns: `id integer PRIMARY KEY, post_id integer NOT NULL REFERENCES posts,
        user_id integer NOT NULL REFERENCES users, body text NOT NULL, deleted_at timestamp`,
      indexes: ['post_id'],
      rows: comments(),
    },
    {
      name: 'likes',
      columns: `id integer PRIMARY KEY, user_id integer NOT NULL REFERENCES users,
        subject_type text NOT NULL, subject_id integer NOT NULL`,
      indexes: ['user_id', 'subject_id'],
      rows: likes(),
    },
    {
      name: 'rooms',
      columns: `venue text NOT NULL, number integer NOT NULL, name text NOT NULL, seats integer NOT NULL,
        PRIMARY KEY (venue, number)`,
      indexes: [],
      rows: rooms(),
    },
    {
      name: 'events',
      columns: `id integer PRIMARY KEY, title text NOT NULL, starts_at timestamp NOT NULL, town text NOT NULL,
        venue text NOT NULL, room_number integer NOT NULL, lat double precision NOT NULL,
        lng double precision NOT NULL, speaker_ids text`,
      indexes: [],
      rows: events(),
    },
    {
      name: 'tickets',
      columns: `user_id integer NOT NULL REFERENCES users, event_id integer NOT NULL REFERENCES events,
        tier text NOT NULL, status text NOT NULL, PRIMARY KEY (user_id, event_id)`,
      indexes: ['event_id'],
      rows: tickets(),
    },
    {
      name: 'shops',
      columns: `id integer PRIMARY KEY, name text NOT NULL, kind text NOT NULL, town text NOT NULL,
        latitude double precision NOT NULL, longitude double precision NOT NULL`,
      indexes: ['latitude, longitude'],
      rows: shops(),
    },
    {
      name: 'addresses',
      columns: `id integer PRIMARY KEY, user_id integer NOT NULL REFERENCES users, street text NOT NULL,
        town text NOT NULL, valid_from date NOT NULL, valid_to date`,
      indexes: ['user_id'],
      rows: addresses(),
    },
    {
      name: 'orders',
      columns: `id integer PRIMARY KEY, user_id integer NOT NULL REFERENCES users,
        shop_id integer NOT NULL REFERENCES shops, ordered_on date NOT NULL, total_cents integer NOT NULL`,
      indexes: ['user_id', 'shop_id'],
      rows: orders(),
    },
  ];
}
