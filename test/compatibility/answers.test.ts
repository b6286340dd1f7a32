import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { serverUrl } from '../support/servers.js';
import { FIXTURES } from './support/package.js';
import { recording } from './support/recording.js';
import { ADMIN, signedIn, useService } from './support/service.js';

const REQUESTS = readFileSync(join(FIXTURES, 'requests.txt'), 'utf8')
  .split('\n')
  .filter((line) => line && !line.startsWith('#'));

const SCOPED = [
  'GET /drafts?fields=id&total=true',
  'GET /own_drafts?fields=id',
  'GET /drafts/1',
  'POST /drafts/lookup?fields=id {"ids":[1,2,3]}',
  'GET /authors?fields=id&limit=3&include=drafts&drafts.fields=id&count=drafts',
  'GET /authors?fields=id&filter[drafts][exists]=true',
];

const CALLERS = {
  'the owner': () => signedIn({ sub: '1' }),
  'a member of teams': () => signedIn({ org: { teams: ['green', 'blue'] } }),
  'a token without claims': () => signedIn({}),
  'a claim of the wrong type': () => signedIn({ sub: { ne: 0 } }),
  'an admin key': () => ADMIN,
};

const LISTINGS = {
  'by id': 'GET /authors?fields=id&limit=2',
  'by a composite id': 'GET /rooms?limit=1',
  'by a descending field with nulls': 'GET /authors?fields=id,score&sort=-score&limit=2',
  'by a timestamp': 'GET /authors?fields=id&sort=-joined&limit=1',
  'by a date and a text': 'GET /posts?fields=id&sort=published_on,-title&limit=2',
  'by a default sort': 'GET /tags?limit=1',
  'by a count': 'GET /authors?fields=id&sort=-_count.posts&limit=2',
  'by a count across sources': 'GET /authors?fields=id&sort=-_count.books&limit=2',
  'by distance': 'GET /venues/1/nearby?fields=id&limit=1',
  'by a field of a pivot': 'GET /authors/1/events?fields=id&sort=_pivot.tier&limit=1',
  'by position in a list': 'GET /posts/1/tags?limit=1',
  'by position under a hidden sort': 'GET /ranked?limit=2',
  'by position in Stripe': 'GET /authors/1/invoices?fields=id&limit=1',
  'on a relation': 'GET /authors/1/posts?fields=id&limit=1',
  'under a filter across sources': 'GET /authors?fields=id&filter[home][exists]=true&limit=1',
  'on a file by id': 'GET /countries?fields=code&limit=2',
  'on a file by a descending field with nulls': 'GET /countries?fields=code&sort=-population&limit=2',
};

const { same, recorded } = recording('answers');

// Cases of one name share a recording, which holds the three engines to the same answer.
for (const engine of ['sqlite', 'postgres', 'mysql'] as const) {
  describe.skipIf(engine !== 'sqlite' && !serverUrl(engine))(engine, () => {
    const { ask } = useService(engine);

    for (const line of REQUESTS) same(line, () => ask(line));

    same(`values on ${engine}`, () => ask('GET /samples'));

    for (const [caller, credentials] of Object.entries(CALLERS)) {
      for (const line of SCOPED) same(`${line} as ${caller}`, async () => ask(line, await credentials()));
    }

    // SQLite declares no type for a computed column, so there the cursor differs.
    const ofEngine = { [`on a query in ${engine}`]: 'GET /tallies?sort=-posts&limit=1' };
    for (const [kind, line] of Object.entries({ ...LISTINGS, ...ofEngine })) {
      const page = (number: number) => `cursor ${kind}, page ${number}`;
      same(page(1), () => ask(line));
      // The cursor sent is the one that the release gave out, and not the one just received.
      for (const number of [2, 3]) same(page(number), () => ask(`${line}&after=${recorded(page(number - 1)).next}`));
    }
  });
}
