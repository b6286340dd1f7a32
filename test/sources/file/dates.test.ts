import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createAttache } from '../../../src/index.js';
import { scratch } from './scratch.js';

const FORMATS = {
  'periods.csv': (from: string, to: string) => `id,from,to\n1,"${from}","${to}"\n`,
  'periods.json': (from: string, to: string) => JSON.stringify([{ id: 1, from, to }]),
};

describe.each(Object.entries(FORMATS))('during, on %s,', (name, write) => {
  async function periodsAt(at: string, from: string, to: string) {
    const file = join(scratch({ [name]: write(from, to) }), name);
    const relations = { periods: { many: 'periods', during: { at: 'at', from: 'from', to: 'to' } } };
    const attache = await createAttache({
      resources: { orders: { data: [{ id: 1, at }], relations }, periods: { file } },
    });
    return (await attache.related('orders', 1, 'periods').finally(attache.close)).data;
  }

  it.each(['31/12/2024', '12/31/24', '31.12.2024', '31-12-2024 18:00', '2024/12/31', '31 Dec 2024', 'Dec 31, 2024'])(
    'refuses %s, which it would compare as text',
    async (to) => {
      await expect(periodsAt('2025-06-01', '2024-01-01', to)).rejects.toThrow(`"to" has "${to}"`);
    },
  );

  it('takes ISO dates, and text that is no date', async () => {
    expect(await periodsAt('2024-06-01', '2024-01-01', '2024-12-31 18:00')).toHaveLength(1);
    expect(await periodsAt('2025-06-01', '2024-01-01', '2024-12-31')).toHaveLength(0);
    expect(await periodsAt('EC2A', 'EC1A', 'EC4Y')).toHaveLength(1);
  });
});
