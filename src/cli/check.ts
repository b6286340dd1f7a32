import { parseArgs } from 'node:util';
import { loadSettings } from '../config/load.js';
import type { Settings } from '../config/settings.js';
import type { Catalog } from '../model/catalog.js';
import { silentLogger } from '../model/logger.js';
import type { Service } from '../model/service.js';
import { adviseIndexes } from './check/advise-indexes.js';
import { checkIds } from './check/check-ids.js';
import { reachDatabases, reachRedis, reachRemotes } from './check/reach.js';
import { counted } from './terminal.js';
import { withService } from './with-service.js';

/** One thing that `check` has to say. Only `failed` makes it fail. */
export interface Finding {
  readonly verdict: 'ok' | 'skipped' | 'advice' | 'warning' | 'failed';
  /** What it is about, mostly as a key of the configuration. */
  readonly subject: string;
  readonly text: string;
  /** SQL that fixes it. */
  readonly statement?: string;
}

type Report = (finding: Finding) => void;

const MARGIN = 9;

async function* checkCatalog(catalog: Catalog): AsyncGenerator<Finding> {
  const relations = [...catalog.resources.values()].reduce((sum, { relations }) => sum + relations.size, 0);
  const text = `valid, with ${counted(catalog.resources.size, 'resource')} and ${counted(relations, 'relation')}.`;
  yield { verdict: 'ok', subject: 'configuration', text };
  yield* await reachRemotes(catalog);
  yield* checkIds(catalog);
  yield* adviseIndexes(catalog);
}

async function runChecks(settings: Settings, report: Report): Promise<void> {
  const databases = await reachDatabases(settings);
  databases.forEach(report);
  if (settings.redis) report(await reachRedis(settings.redis));
  if (databases.some(({ verdict }) => verdict === 'failed')) {
    return report({
      verdict: 'skipped',
      subject: 'resources',
      text: 'they can be checked once every database answers.',
    });
  }
  // Without Redis, which was checked above, and without a log, which would repeat the findings.
  const reportAll = async ({ catalog }: Service): Promise<void> => {
    for await (const finding of checkCatalog(catalog)) report(finding);
  };
  await withService({ ...settings, redis: undefined }, reportAll, silentLogger);
}

export async function run(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { config: { type: 'string' } } });
  const tally = { ok: 0, skipped: 0, advice: 0, warning: 0, failed: 0 };
  await runChecks(await loadSettings(values.config), ({ verdict, subject, text, statement }) => {
    tally[verdict]++;
    console.log(`${verdict.padEnd(MARGIN)}${subject}: ${text}`);
    if (statement) console.log(`${' '.repeat(MARGIN)}${statement}`);
  });
  if (tally.failed > 0) throw new Error(`${counted(tally.failed, 'check')} failed.`);

  const warnings = tally.warning > 0 ? ` Read the ${counted(tally.warning, 'warning')} above.` : '';
  const advice = tally.advice > 0 ? ' The indexes are optional; on a busy table, building one can hold up writes.' : '';
  console.log(`\nNothing is broken.${warnings}${advice}`);
}
