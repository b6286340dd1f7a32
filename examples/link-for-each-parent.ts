// Which articles belong to a member depends on that member. The link says so, and all members still load in one batch.
import { createAttache, defineLink } from 'attache-relations';

const readable = defineLink({
  reads: ['is_staff'],
  // Staff read everything. Others read what is published, and their own drafts.
  keys: (member) => (member.is_staff ? [{}] : [{ status: 'published' }, { author_id: member.id }]),
});

const attache = await createAttache({
  resources: {
    members: {
      data: [
        { id: 1, role: 'editor', is_staff: true },
        { id: 2, role: 'writer', is_staff: false },
        { id: 3, role: 'reader', is_staff: false },
      ],
      relations: { articles: { many: 'articles', link: readable } },
    },
    articles: {
      data: [
        { id: 1, title: 'Welcome', status: 'published', author_id: 1 },
        { id: 2, title: 'Tides', status: 'draft', author_id: 2 },
        { id: 3, title: 'Budget', status: 'draft', author_id: 1 },
      ],
    },
  },
});

// Sorting, limits and counts work as on any relation. With `strict`, a failure rejects and so nothing is null.
const { data } = await attache.list('members', {
  include: { articles: { sort: '-id', limit: 2 } },
  count: ['articles'],
  strict: true,
});

for (const { role, articles, _count } of data) {
  console.log(
    `The ${role} may read ${_count.articles}, newest first: ${articles.map(({ title }) => title).join(', ')}`,
  );
}

await attache.close();
