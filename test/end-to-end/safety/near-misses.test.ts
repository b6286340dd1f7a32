import { expect, it, onTestFinished } from 'vitest';
import { createAttache, defineLink } from '../../../src/index.js';
import { isSecretName } from '../../../src/model/visibility.js';

async function idsSeen(notes, claims, more = {}) {
  const attache = await createAttache({ resources: { notes: { data: [{ id: 1 }, { id: 2 }], ...notes }, ...more } });
  onTestFinished(() => attache.close());
  return (await attache.list('notes', {}, { claims })).data.map(({ id }) => id);
}

it('grants nothing by a list of claims that has an item of the wrong type in a negation', async () => {
  const scope = { id: { nin: { claim: 'blocked' } } };
  expect(await idsSeen({ scope }, { blocked: [1] })).toEqual([2]);
  expect(await idsSeen({ scope }, { blocked: [{ id: 1 }] })).toEqual([]);
  expect(await idsSeen({ scope: async ({ claims }) => ({ id: { nin: claims.blocked } }) }, { blocked: ['x'] })).toEqual(
    [],
  );
});

it('does not take a claim of true for the id 1', async () => {
  expect(await idsSeen({ scope: { id: { claim: 'sub' } } }, { sub: true })).toEqual([]);
});

it("grants nothing for the lack of records that a link's missing claim could not find", async () => {
  const link = defineLink({ reads: [], keys: (note, { claims }) => [{ note_id: note.id, who: claims.sub }] });
  const notes = { scope: { bans: { none: {} } }, relations: { bans: { many: 'bans', link } } };
  const more = { bans: { data: [{ id: 1, note_id: 1, who: 'a' }] } };
  expect(await idsSeen(notes, { sub: 'a' }, more)).toEqual([2]);
  await expect(idsSeen(notes, {}, more)).rejects.toMatchObject({ code: 'forbidden' });
});

it('knows secrets in any spelling, and leaves their neighbours alone', () => {
  const secrets = [
    'accesstoken',
    'clientsecret',
    'userpassword',
    'APISecret',
    'JWTToken',
    'password_confirmation',
    'secret_key_base',
  ];
  const harmless = [
    'total_tokens',
    'has_password',
    'secretary',
    'password_changed_at',
    'basalt',
    'bypass',
    'token_type',
  ];
  expect([...secrets, ...harmless].filter(isSecretName)).toEqual(secrets);
});
