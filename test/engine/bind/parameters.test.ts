import { expect, onTestFinished, test, vi } from 'vitest';
import { Allowance } from '../../../src/engine/allowance.js';
import { bind } from '../../../src/engine/bind/bind.js';
import { RequestState } from '../../../src/engine/request.js';
import { createReader } from '../../../src/library/reader.js';
import { ENGINES, inEach, PLACES, range, world } from '../../support/world.js';

const teamOf = (id) => (id % 12) + 1;
const LONG = 'x'.repeat(200);
const labelOf = (id) => (id === 24 ? LONG : `team ${teamOf(id)}`);
const NOTES = range(24);
const TABLES = {
  folders: [{ id: 'key' }, [1], [2]],
  notes: [
    { id: 'key', folder_id: 'int', team: 'int', label: 'text', score: 'int', due: 'time' },
    ...NOTES.map((id) => [
      id,
      (id % 2) + 1,
      teamOf(id),
      labelOf(id),
      id % 5 === 0 ? null : id % 4,
      `2130-01-${10 + (id % 3)} 00:00:00`,
    ]),
  ],
};

async function open(place, notes) {
  const relations = { notes: { many: 'notes', match: { id: 'folder_id' } } };
  const { service } = await world(place, TABLES, { notes, folders: { relations } });
  return { service, ...createReader(service) };
}

const idsIn = (records) => records.map(({ id }) => id);

/** Every way to the notes gives a caller exactly these. */
async function expectSees(reader, claims, ids) {
  const options = { claims };
  const inFolder = (folder) => ids.filter((id) => (id % 2) + 1 === folder);
  const [page, found, folders, filled] = await Promise.all([
    reader.list('notes', { total: true }, options),
    reader.lookup('notes', NOTES, {}, options),
    reader.list('folders', { include: 'notes', count: 'notes' }, options),
    reader.list('folders', { filter: { notes: { exists: true } }, sort: '-_count.notes' }, options),
  ]);
  expect([idsIn(page.data), page.meta.total]).toEqual([ids, ids.length]);
  expect(idsIn(found.data.filter(Boolean))).toEqual(ids);
  expect(folders.data.map(({ notes }) => idsIn(notes))).toEqual([inFolder(1), inFolder(2)]);
  expect(folders.data.map(({ _count }) => _count.notes)).toEqual([inFolder(1).length, inFolder(2).length]);
  const byCount = [1, 2]
    .filter((id) => inFolder(id).length > 0)
    .sort((a, b) => inFolder(b).length - inFolder(a).length);
  expect(idsIn(filled.data)).toEqual(byCount);
}

const ofTeams = (teams) => NOTES.filter((id) => teams.includes(teamOf(id)));
const labelled = (labels) => NOTES.filter((id) => labels.includes(labelOf(id)));
const labelsOf = (teams) => teams.map((team) => `team ${team}`);

// The values differ in all that could shape a statement: presence, range, the length of a list and of its items.
const SCOPES = {
  'an equality': [
    { team: { claim: 'own' } },
    [
      [1, ofTeams([1])],
      ['2', ofTeams([2])],
      [undefined, []],
      [`1${'0'.repeat(25)}`, []],
      [3, ofTeams([3])],
      ['', []],
    ],
  ],
  'a bound': [
    { team: { lt: { claim: 'own' } } },
    [
      [2, ofTeams([1])],
      [`1${'0'.repeat(25)}`, NOTES],
      [4, ofTeams([1, 2, 3])],
      [true, []],
    ],
  ],
  'a list': [
    { team: { in: { claim: 'own' } } },
    [[1], [2], [], [3, 4], range(8), range(9), range(9, (n) => n + 3), [`1${'0'.repeat(25)}`], ['none', 5]].map(
      (teams) => [teams, ofTeams(teams)],
    ),
  ],
  'a list of text': [
    { label: { in: { claim: 'own' } } },
    [labelsOf(range(9)), [...labelsOf(range(9, (n) => n + 3)), LONG], [LONG], labelsOf([1])].map((labels) => [
      labels,
      labelled(labels),
    ]),
  ],
  'a negated list': [
    { team: { nin: { claim: 'own' } } },
    [
      [range(11), ofTeams([12])],
      [[], NOTES],
      [[1, 'none'], []],
      [range(11, (n) => n + 1), ofTeams([1])],
      [undefined, []],
    ],
  ],
  'one branch of an or': [
    { or: [{ id: 1 }, { team: { claim: 'own' } }] },
    [
      [undefined, [1]],
      [3, [1, 2, 14]],
      [4, [1, 3, 15]],
    ],
  ],
};

/** Counts the functions that are compiled from now on. Each new statement or plan of a database compiles one. */
function countCompiling() {
  const counter = { compiled: 0 };
  const construct = (target, args) => {
    counter.compiled++;
    return new target(...args);
  };
  vi.stubGlobal('Function', new Proxy(Function, { construct }));
  onTestFinished(() => vi.unstubAllGlobals());
  return counter;
}

inEach(PLACES, (place) => {
  for (const cache of place === 'memory' ? [undefined] : [undefined, { ttl: '1h' }]) {
    const cached = cache ? ', with a cache' : '';

    test.each(Object.entries(SCOPES))(
      `callers who share a plan see only their own by %s${cached}`,
      async (_, [scope, callers]) => {
        const reader = await open(place, { scope, cache });
        for (const [own, ids] of [...callers, ...callers.toReversed()]) await expectSees(reader, { own }, ids);
        // All at once, and on plans that nobody has bound yet.
        const fresh = await open(place, { scope, cache });
        await Promise.all(callers.map(([own, ids]) => expectSees(fresh, { own }, ids)));
      },
    );

    test(`each request has its own time${cached}`, async () => {
      const reader = await open(place, { scope: { due: { lte: { now: true } } }, cache });
      vi.useFakeTimers({ toFake: ['Date'] });
      onTestFinished(() => vi.useRealTimers());
      for (const days of [0, 2, 1, 3]) {
        vi.setSystemTime(`2130-01-${String(9 + days).padStart(2, '0')}T12:00:00Z`);
        await expectSees(
          reader,
          {},
          NOTES.filter((id) => id % 3 < days),
        );
      }
    });
  }

  test('callers who page side by side each keep their own place', async () => {
    const reader = await open(place, { scope: { team: { in: { claim: 'own' } } } });
    const scoreOf = (id) => (id % 5 === 0 ? -1 : id % 4);

    async function walk(own) {
      const ids = [];
      for (let after = ''; after !== null; ) {
        const { data, meta } = await reader.list('notes', { sort: '-score', limit: 2, after }, { claims: { own } });
        ids.push(...idsIn(data));
        after = meta.next;
      }
      expect(ids).toEqual(ofTeams(own).sort((a, b) => scoreOf(b) - scoreOf(a) || a - b));
    }
    await Promise.all([range(12), [1, 4, 6, 9, 11], range(6)].map(walk));
  });
});

inEach(ENGINES, (place) => {
  test('other claims, cursors and times compile nothing new', async () => {
    const reader = await open(place, { scope: { team: { gte: { claim: 'own' } }, due: { gte: { now: true } } } });
    const counter = countCompiling();

    async function readAs(own) {
      const options = { claims: { own } };
      const { meta } = await reader.list('notes', { limit: 1 }, options);
      await reader.list('notes', { limit: 1, after: meta.next }, options);
      await reader.get('folders', 1, { include: 'notes', count: 'notes' }, options);
    }
    await readAs(1);
    const forTheFirst = counter.compiled;
    expect(forTheFirst).toBeGreaterThan(0);
    for (const own of range(10)) await readAs(own);
    expect(counter.compiled).toBe(forTheFirst);
  });
});

async function binder(scope) {
  const { service } = await open('memory', { scope });
  const { traversal } = service.prepare({ action: 'list', resource: 'notes', query: {} }).plan().root.records
    .branches[0];
  const allowance = new Allowance(service.catalog.limits, { release() {} });
  allowance.end();
  return async (claims) => {
    const request = new RequestState({}, { claims, pendingScopes: [], nesting: 0 }, allowance);
    return { bound: await bind(traversal, request), values: [...request.parameters.values()] };
  };
}

test("a bound plan is shared, and the claim's value is only in the request", async () => {
  const bindAs = await binder({ label: { claim: 'own' } });
  const [ada, bo] = [await bindAs({ own: 'of ada' }), await bindAs({ own: 'of bo' })];
  expect(bo.bound).toBe(ada.bound);
  expect([ada.values, bo.values]).toEqual([['of ada'], ['of bo']]);
  expect(JSON.stringify(ada.bound.stages)).toContain('"own"');
  expect(JSON.stringify(ada.bound.stages)).not.toContain('of ada');
  expect((await bindAs({})).bound).not.toBe(ada.bound);
});

test('only a few sets of missing claims are remembered for one plan', async () => {
  const names = range(17, (n) => `claim${n}`);
  const bindAs = await binder({ or: names.map((claim) => ({ team: { claim } })) });
  const bound = [];
  for (const name of names) bound.push((await bindAs({ [name]: 1 })).bound);
  expect((await bindAs({ claim17: 2 })).bound).toBe(bound.at(-1));
  expect((await bindAs({ claim1: 2 })).bound).not.toBe(bound[0]);
});
