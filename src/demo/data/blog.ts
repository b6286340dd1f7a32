import type { SeedRow } from '../seed.js';
import { EVENT_COUNT, TOPICS } from './events.js';
import { createDice, nth, numbered, timeOn } from './generate.js';
import { USER_COUNT } from './people.js';

const POST_COUNT = 600;
const AUTHOR_COUNT = 120;
const FAR_AHEAD = '2099-01-01T09:00:00Z';

const OPENINGS = [
  'Notes on',
  'A year of',
  'My first try at',
  'Five mistakes in',
  'In praise of',
  'Back to',
  'Teaching',
];
const REMARKS = [
  'Thank you, this helped.',
  'I tried it on Sunday, and it worked.',
  'Will there be a second part?',
  'Which tools do I need?',
  'See you at the next one.',
];

/** Five for each author. Some are drafts, and some are scheduled. */
export function posts(): SeedRow[] {
  return numbered(POST_COUNT, (id) => {
    const status = id % 7 === 2 ? 'draft' : id % 11 === 0 ? 'scheduled' : 'published';
    return {
      user_id: ((id - 1) % AUTHOR_COUNT) + 1,
      title: `${nth(OPENINGS, id - 1)} ${nth(TOPICS, id - 1).toLowerCase()}`,
      status,
      published_at: { draft: null, scheduled: FAR_AHEAD, published: timeOn(id + 2, 12) }[status],
    };
  });
}

export function comments(): SeedRow[] {
  const dice = createDice(6);
  return posts()
    .filter(({ status }) => status === 'published')
    .flatMap(({ id }) => dice.ids(nth([0, 3, 1, 2], Number(id)), USER_COUNT).map((user) => [Number(id), user] as const))
    .map(([post, user], index) => {
      const removed = index % 9 === 1;
      return {
        id: index + 1,
        post_id: post,
        user_id: user,
        body: removed ? 'Cheap watches at example.com!' : dice.pick(REMARKS),
        deleted_at: removed ? timeOn(post + 4) : null,
      };
    });
}

export function likes(): SeedRow[] {
  const dice = createDice(7);
  return numbered(USER_COUNT, (id) => ({
    user_id: Math.ceil(id / 2),
    subject_type: id % 2 === 1 ? 'post' : 'event',
    subject_id: dice.between(1, id % 2 === 1 ? POST_COUNT : EVENT_COUNT),
  }));
}
