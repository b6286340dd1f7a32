import { parseArgs } from 'node:util';
import { type Demo, startDemo } from '../demo/start-demo.js';
import { ADDRESS_FLAGS, chooseAddress, createLogger, keepHeapSmall, npmStopped, stopSignal } from './server-process.js';

/** What the demo suggests trying. No path has a bracket, which curl would take for a glob. */
const TOUR: readonly { readonly about: string; readonly path: string }[] = [
  { about: 'Users with their Stripe customers', path: '/users?include=stripe' },
  { about: "One user's subscriptions and invoices", path: '/users/1?include=stripe.subscriptions,stripe.invoices' },
  { about: 'Speakers from a comma list, shops within 500 m', path: '/events?include=speakers,shops&limit=3' },
  { about: "Each user's latest posts, and how they were fetched", path: '/users?include=latest_posts&explain=true' },
  { about: 'Everything else, in Swagger UI', path: '/docs' },
];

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
  // Listen before starting, and for a closed terminal (SIGHUP) too, so that the temporary folder is always removed.
  const stopped = Promise.race([stopSignal('SIGHUP'), npmStopped()]);
  const demo = await startDemo({ ...values, ...chooseAddress(values), logger: createLogger('warn') });
  console.log(welcome(demo));
  await stopped;
  await demo.close();
}
