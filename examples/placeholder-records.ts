// Made-up profiles for a service that is not built yet. Swap the source later, and no caller changes.
import { faker } from '@faker-js/faker/locale/en';
import { createAttache, defineSource } from 'attache-relations';

function profileOf(userId: number) {
  // Seeded by its parent, a profile is the same in every batch and every process.
  faker.seed(userId);
  return { user_id: userId, job: faker.person.jobTitle(), city: faker.location.city(), placeholder: true };
}

const profiles = defineSource({
  fetch: (keys: { user_id: number }[]) => keys.map(({ user_id }) => profileOf(user_id)),
});

const attache = await createAttache({
  resources: {
    users: {
      data: [{ id: 1 }, { id: 2 }, { id: 3 }],
      relations: { profile: { one: 'profiles', match: { id: 'user_id' } } },
    },
    profiles: { source: profiles, id: 'user_id', cache: false },
  },
});

const page = await attache.list('users', { include: ['profile'] });
const again = await attache.get('users', 2, { include: ['profile'] });

for (const { id, profile } of [...page.data, again.data])
  console.log(`User ${id}: ${profile?.job} in ${profile?.city}`);

await attache.close();
