import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { demoTables } from '../../src/demo/data/tables.js';
import { type Demo, startDemo } from '../../src/demo/start-demo.js';
import { createTestDatabase, serverUrl, type TestDatabase } from '../support/servers.js';

const rows = Object.fromEntries(demoTables().map((table) => [table.name, table.rows]));
const ids = (records) => records.map(({ id }) => id);

describe.each(['sqlite', 'postgres'] as const)('the demo on %s shows', (engine) => {
  const shows = it.skipIf(engine === 'postgres' && !serverUrl(engine));
  let database: TestDatabase | undefined;
  let demo: Demo;

  beforeAll(async () => {
    database = engine === 'postgres' ? await createTestDatabase(engine) : undefined;
    demo = await startDemo({ database: database?.url, logCalls: true });
  });
  afterAll(async () => {
    await demo?.close();
    await database?.drop();
  });

  async function read(path) {
    const body = await (await fetch(`${demo.url}${path}`)).json();
    expect(body.errors ?? body.detail).toBeUndefined();
    return body.data;
  }

  shows('300 users with their customers in a few calls; none, a deleted or an unknown one is null', async () => {
    const users = await read('/users?include=stripe&limit=1000');
    expect(new Set(users.map(({ email }) => email)).size).toBe(300);
    expect(users[0]).not.toHaveProperty('password_hash');
    expect(ids(users.filter(({ stripe_id, stripe }) => stripe_id && !stripe))).toEqual([7, 13, 107, 113, 207, 213]);
    expect(users.filter(({ stripe, email }) => stripe?.email === email)).toHaveLength(264);
    expect(demo.stripe.calls.length).toBeLessThanOrEqual(12);
  });

  shows('a filter by Stripe, with subscriptions and invoices', async () => {
    const users = await read('/users?filter[stripe.delinquent]=true&include=stripe.subscriptions,invoices');
    expect(users).toHaveLength(15);
    for (const { stripe, invoices } of users) {
      expect([stripe.subscriptions[0].status, invoices[0].status]).toEqual(['past_due', 'open']);
    }
  });

  shows('a list, a radius, a file, a composite key and a JSON API', async () => {
    const event = await read('/events/1?include=speakers,shops,stop,room,forecast');
    expect(ids(event.speakers)).toEqual([3, 1, 2]);
    expect(ids(event.shops)).toEqual([1, 41, 29, 77]);
    expect(event).toMatchObject({
      stop: { name: 'Lantern Square' },
      room: await read('/rooms/Lantern%20Hall,1'),
      forecast: { town: 'Sampleton', sky: 'sunny' },
    });
  });

  shows('static data, the reverse of a list, and a pivot', async () => {
    const users = await read('/users?include=profile,talks,events&limit=40');
    expect(ids(users.filter(({ profile }) => profile))).toEqual([1, 2, 3]);
    expect(ids(users[0].talks)).toEqual([1, 20, 22, 27, 36]);
    const held = users.flatMap(({ id, events }) => events.map((event) => [id, event.id, event._pivot.tier]));
    const paid = rows.tickets.filter(({ user_id, status }) => user_id <= 40 && status === 'paid');
    expect(held.sort()).toEqual(paid.map(({ user_id, event_id, tier }) => [user_id, event_id, tier]).sort());
  });

  shows('the latest three posts, without the scheduled one', async () => {
    const user = await read('/users/11?include=posts,latest_posts');
    expect(user.posts[0].status).toBe('scheduled');
    expect(ids(user.latest_posts)).toEqual([491, 371, 251]);
  });

  shows('a scope that holds along a chain', async () => {
    expect(ids(rows.comments.filter(({ post_id }) => post_id === 1))).toEqual([1, 2, 3]);
    expect(ids(await read('/users/1/comments_received?filter[post_id]=1'))).toEqual([1, 3]);
  });

  shows('the address in force for each order', async () => {
    const orders = await read('/users/1/orders?include=address');
    expect(orders.map(({ address }) => address.valid_to)).toEqual(['2025-05-31', null]);
  });

  shows('a target that depends on a type', async () => {
    const [post, event] = await read('/users/1/likes?include=subject');
    expect(post.subject).toEqual(await read(`/posts/${post.subject_id}`));
    expect(event.subject).toEqual(await read(`/events/${event.subject_id}`));
  });

  shows('a query as a resource', async () => {
    expect(await read('/shops/34/sales')).toEqual({ shop_id: 34, orders: 8, total_cents: 41550 });
  });
});
