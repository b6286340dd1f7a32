import { createAttache } from 'attache-relations';
import nock from 'nock';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { predictedTopics } from '../../examples/language-model/predicted-topics.js';

const baseUrl = 'https://model.test/v1';
const completions = (options = {}) => nock(baseUrl, options).post('/chat/completions');
const saying = (content: unknown) => ({
  choices: [
    { message: { role: 'assistant', content: typeof content === 'string' ? content : JSON.stringify(content) } },
  ],
});

beforeEach(() => nock.disableNetConnect());
afterEach(() => {
  const pending = nock.pendingMocks();
  nock.cleanAll();
  nock.enableNetConnect();
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  vi.resetModules();
  expect(pending).toEqual([]);
});

async function setUp(apiKey?: string) {
  const resources = {
    tickets: { relations: { prediction: { one: 'topics', match: { subject: 'subject' } } } },
    topics: { source: predictedTopics({ baseUrl, model: 'small', apiKey }), id: 'subject' },
  };
  const attache = await createAttache({ resources }, { logger: { info() {}, warn() {}, error() {} } });
  onTestFinished(attache.close);
  return async (...subjects: string[]) => {
    const rows = subjects.map((subject, id) => ({ id, subject }));
    const { data, errors } = await attache.load('tickets', rows, { include: ['prediction'] });
    return { predictions: data.map(({ prediction }) => prediction), errors };
  };
}

/** Answers one completion, and gives the list into which its body is put. */
function expectCompletion(answer: object, options = {}) {
  const bodies = [];
  completions(options).reply(200, (_, body) => {
    bodies.push(body);
    return saying(answer);
  });
  return bodies;
}

it('asks once for a batch, names each subject once, and labels the records as predicted', async () => {
  const predict = await setUp('key-1');
  const bodies = expectCompletion({ 1: 'bug', 0: 'billing' }, { reqheaders: { authorization: 'Bearer key-1' } });
  const refund = { subject: 'Refund "now"', topic: 'billing', predicted: true, model: 'small' };
  expect(await predict('Refund "now"', 'Crash', 'Refund "now"')).toEqual({
    predictions: [refund, { subject: 'Crash', topic: 'bug', predicted: true, model: 'small' }, refund],
  });
  expect(bodies).toEqual([
    {
      model: 'small',
      temperature: 0,
      response_format: { type: 'json_object' },
      messages: [
        { role: 'system', content: expect.stringContaining('JSON') },
        { role: 'user', content: '{"0":"Refund \\"now\\"","1":"Crash"}' },
      ],
    },
  ]);
});

it('keeps good answers, fails only the ticket with a bad one, and asks again for that alone', async () => {
  const predict = await setUp();
  expectCompletion({ 0: 'billing', 1: 'poetry' }, { badheaders: ['authorization'] });
  expect(await predict('Refund', 'Crash')).toMatchObject({
    predictions: [{ topic: 'billing' }, null],
    errors: [{ path: 'prediction', ids: [1] }],
  });
  const bodies = expectCompletion({ 0: 'bug' });
  expect((await predict('Refund', 'Crash')).predictions).toMatchObject([{ topic: 'billing' }, { topic: 'bug' }]);
  expect(bodies[0].messages[1].content).toBe('{"0":"Crash"}');
});

it.each([
  ['a refusal', 429, { error: { message: 'Slow down' } }],
  ['prose', 200, saying('Sure! Here you are.')],
  ['no choice', 200, { choices: [] }],
])('reports %s as an error, and predicts nothing', async (_, status, body) => {
  const predict = await setUp();
  completions().reply(status, body);
  expect(await predict('Refund')).toMatchObject({ predictions: [null], errors: [{ code: 'source_unavailable' }] });
});

it('runs against the endpoint that the environment names', async () => {
  vi.stubEnv('LLM_BASE_URL', `${baseUrl}/`).stubEnv('LLM_MODEL', 'small').stubEnv('LLM_API_KEY', undefined);
  expectCompletion({ 0: 'billing', 1: 'bug' });
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/language-model/main.js');
  expect(log.mock.calls.flat()).toEqual([
    'I was charged twice: billing (predicted by small)',
    'The export button does nothing: bug (predicted by small)',
  ]);
});

it('has no endpoint of its own', async () => {
  vi.stubEnv('LLM_BASE_URL', undefined).stubEnv('LLM_MODEL', 'small');
  await expect(import('../../examples/language-model/main.js')).rejects.toThrow('Set LLM_BASE_URL');
});
