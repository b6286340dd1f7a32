// Records that a language model predicts. Attaché batches the prompts and caches the answers, so each is paid for once.
import { createAttache } from 'attache-relations';
import { predictedTopics } from './predicted-topics.js';

const { LLM_BASE_URL: baseUrl, LLM_MODEL: model, LLM_API_KEY: apiKey } = process.env;
if (!baseUrl || !model) throw new Error('Set LLM_BASE_URL and LLM_MODEL, and LLM_API_KEY if the endpoint needs one.');

const attache = await createAttache({
  limits: { timeout: '60s' },
  resources: {
    tickets: {
      data: [
        { id: 1, subject: 'I was charged twice' },
        { id: 2, subject: 'The export button does nothing' },
      ],
      relations: { prediction: { one: 'topics', match: { subject: 'subject' } } },
    },
    topics: { source: predictedTopics({ baseUrl, model, apiKey }), id: 'subject', cache: { ttl: '7d' } },
  },
});

const { data } = await attache.list('tickets', { include: ['prediction'] });

for (const { subject, prediction } of data) {
  console.log(`${subject}: ${prediction ? `${prediction.topic} (predicted by ${prediction.model})` : 'no prediction'}`);
}

await attache.close();
