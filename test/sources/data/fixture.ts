import type { Fixtures } from '../fixture.js';

export default { inline: (people) => ({ resource: { data: people } }) } satisfies Fixtures;
