import { numbered } from '../support/memory.js';

const point = { lat: 'lat', lng: 'lng' };

const BLOG = {
  users: {
    data: numbered([
      { name: 'Ada', pin: 30, team: 'red', picks: '3,1,3,9', lat: 0, lng: 0, joined: '2024-02-01' },
      { name: 'Bo', pin: 10, team: 'blue', picks: '2', lat: 0, lng: 1, joined: '2024-06-01' },
      { name: 'Cy', pin: 20, team: null, picks: null, lat: null, lng: null, joined: null },
    ]),
    hidden: ['pin'],
    relations: {
      posts: { many: 'posts', match: { id: 'user_id' } },
      best: { one: 'posts', match: { id: 'user_id' }, sort: '-score' },
      top: { many: 'posts', match: { id: 'user_id' }, sort: '-score', limit: 2 },
      picked: { many: 'posts', list: { picks: 'id' } },
      edited: { many: 'posts', listedIn: { id: 'editors' } },
      venues: { many: 'events', near: { from: point, to: point, within: '2km' } },
      running: { many: 'events', during: { at: 'joined', from: 'opens', to: 'closes' } },
      events: { many: 'events', pivot: { table: 'tickets', from: 'user_id', to: 'event_id', fields: ['tier'] } },
      comments: { through: ['posts', 'comments'] },
      likes: { many: 'likes', match: { id: 'user_id' } },
      liked: { through: ['likes', 'subject'] },
      account: { one: 'accounts', match: { team: 'id' } },
    },
  },
  posts: {
    data: numbered([
      { user_id: 1, title: 'Maps', score: 5, editors: '2,3' },
      { user_id: 1, title: 'Tides', score: 9, editors: '2' },
      { user_id: 1, title: 'Inks', score: 7, editors: '' },
      { user_id: 2, title: 'Bread', score: 1, editors: null },
    ]),
    relations: {
      author: { one: 'users', match: { user_id: 'id' } },
      comments: { many: 'comments', match: { id: 'post_id' } },
    },
  },
  comments: {
    data: numbered([
      { post_id: 1, spam: false },
      { post_id: 2, spam: false },
      { post_id: 1, spam: false },
      { post_id: 4, spam: true },
    ]),
    scope: { spam: false },
  },
  events: {
    data: numbered([
      { title: 'Fair', lat: 0.01, lng: 0, opens: '2024-01-01', closes: '2024-03-01' },
      { title: 'Talk', lat: 0.001, lng: 0, opens: '2024-02-01', closes: null },
    ]),
  },
  tickets: {
    data: numbered([
      { user_id: 1, event_id: 2, tier: 'gold' },
      { user_id: 2, event_id: 2, tier: 'plain' },
      { user_id: 2, event_id: 1, tier: 'student' },
      { user_id: 1, event_id: 2, tier: 'extra' },
    ]),
  },
  likes: {
    data: numbered([
      { user_id: 1, type: 'event', subject_id: 1 },
      { user_id: 1, type: 'post', subject_id: 1 },
      { user_id: 1, type: 'post', subject_id: 1 },
      { user_id: 1, type: 'post', subject_id: 4 },
      { user_id: 2, type: 'Post', subject_id: 1 },
      { user_id: 2, type: 'event', subject_id: 9 },
    ]),
    relations: { subject: { morph: { type: 'type', id: 'subject_id', to: { post: 'posts', event: 'events' } } } },
  },
  accounts: { data: [{ id: 'red', email: 'red@example.com', balance: 5 }] },
};

/** Resources with a relation of each kind. `changes` adds to a resource's settings and to its relations. */
export function blog(changes = {}) {
  const changed = Object.entries(changes).map(([name, own]) => [
    name,
    { ...BLOG[name], ...own, relations: { ...BLOG[name]?.relations, ...own.relations } },
  ]);
  return { ...BLOG, ...Object.fromEntries(changed) };
}

/** The blog with its accounts behind a source that gives `answer(key)`, and notes each batch. */
export function blogWithSource(answer, changes = {}) {
  const batches = [];
  async function fetch(keys) {
    batches.push(keys.map(({ id }) => id));
    return keys.map(answer);
  }
  return { resources: { ...blog(changes), accounts: { source: { fetch }, cache: false } }, batches };
}
