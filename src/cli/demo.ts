import { parseArgs } from 'node:util';
import { type Demo, startDemo } from '../demo/start-demo.js';
import { TOUR } from '../demo/tour.js';
import { createLogger } from '../http/logger.js';
import { ADDRESS_FLAGS, chooseAddress } from './address.js';
import { keepHeapSmall, npmStopped, stopSignal } from './server-process.js';

function welcome({ url, configPath }: Demo): string {
  // An address that stands for every interface is not one to visit.
  const base = url.replace(/\/\/(0\.0\.0\.0|\[::\]):/, '//localhost:');
  return [
    `The Attaché demo is listening on ${url}`,
    'Its data is made up, and "Stripe" is a stand-in on this machine, which the real Stripe SDK talks to.',
    '',
    ...TOUR.flatMap(({ about, path }) => [`  ${about}`, `    ${base}${path}`]),
    '',
    `Its configuration, to read and copy: ${configPath}`,
    'Ctrl-C stops the demo and removes that folder.',
  ].join('\n');
}

export async function run(args: string[]): Promise<void> {
  const options = { ...ADDRESS_FLAGS, database: { type: 'string' }, redis: { type: 'string' } } as const;
  const { values } = parseArgs({ args, options });
  keepHeapSmall();
  // From before the start, and for a closed terminal too, so that no temporary file is left.
  const stopped = Promise.race([stopSignal('SIGHUP'), npmStopped()]);
  const demo = await startDemo({ ...values, ...chooseAddress(values), logger: createLogger('warn') });
  console.log(welcome(demo));
  await stopped;
  await demo.close();
}
