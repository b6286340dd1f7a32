import { expect, it } from 'vitest';
import { createVisibility, isSecretName, narrowed, visiblePart } from '../../src/model/visibility.js';

const paths = (names) => names?.map((name) => name.split('.'));
const record = { id: 1, password: 'p', meta: { a: 1, b: 2, api_key: 'k' }, items: [{ a: 1, token: 't' }, 'text'] };

it.each([
  'password',
  'password_hash',
  'remember_token',
  'client_secret',
  'api_key',
  'apiKey',
  'APIKey',
  'X-Api-Key',
  'passwordhash',
  'recovery_codes',
])('takes %s for a secret', (name) => {
  expect(isSecretName(name)).toBe(true);
});

it.each(['key', 'secretary', 'boarding_pass', 'basalt', 'token_count', 'has_password', 'password_changed_at'])(
  'takes %s for no secret',
  (name) => {
    expect(isSecretName(name)).toBe(false);
  },
);

it.each([
  [undefined, [], { id: 1, meta: { a: 1, b: 2 }, items: [{ a: 1 }, 'text'] }],
  [undefined, ['id', 'meta.a', 'items.a'], { meta: { b: 2 }, items: [{}, 'text'] }],
  [undefined, ['meta', 'items', 'password.part'], { id: 1 }],
  [[], [], {}],
  [['id', 'password'], [], { id: 1, password: 'p' }],
  [['id', 'password'], ['password'], { id: 1 }],
  [['meta'], [], { meta: { a: 1, b: 2 } }],
  [['meta.a'], [], { meta: { a: 1 } }],
  [['meta.a'], ['meta'], {}],
  [['meta.api_key', 'meta'], ['meta.b'], { meta: { a: 1, api_key: 'k' } }],
  [['items.a'], [], { items: [{ a: 1 }, null] }],
])('with the fields %j and %j hidden, shows %j', (shown, hidden, expected) => {
  expect(visiblePart(record, createVisibility(paths(shown), paths(hidden)))).toEqual(expected);
});

it.each([
  [['id'], { id: 1 }],
  [['meta'], { meta: { a: 1 } }],
  [['meta.a', 'meta'], { meta: { a: 1 } }],
  [['password', 'meta.b', 'meta.api_key'], { meta: {} }],
])('narrows to %j, and never widens', (asked, expected) => {
  const visibility = createVisibility(undefined, [['meta', 'b']]);
  expect(visiblePart(record, narrowed(visibility, paths(asked)))).toEqual(expected);
});
