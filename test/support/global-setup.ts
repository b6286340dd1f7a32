import type { TestProject } from 'vitest/node';
import { canStart, type Server, type ServerKind, serverUrl, startMysql, startPostgres, startRedis } from './servers.js';
import { urlVariable } from './servers-process.js';

const STARTERS = { postgres: startPostgres, mysql: startMysql, redis: startRedis };
const PRODUCTS = { postgres: 'PostgreSQL', mysql: 'MariaDB', redis: 'Redis' };

function failOnSkips(project: TestProject): void {
  const modules = project.vitest.state.getTestModules();
  const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
  if (skipped.length === 0) return;
  const names = skipped.map((test) => `  ${test.module.relativeModuleId}: ${test.fullName}`);
  console.error(['ATTACHE_TEST_NO_SKIP is set, yet these tests did not run:', ...names].join('\n'));
  process.exitCode = 1;
}

/** Starts a throwaway server of each kind that no variable names. The workers inherit the variables. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const noSkip = process.env.ATTACHE_TEST_NO_SKIP === '1';
  const started: Server[] = [];
  const stopAll = () => Promise.all(started.map((server) => server.stop()));

  async function provide(kind: ServerKind): Promise<string[]> {
    if (serverUrl(kind)) return [];
    const skipping = `No ${PRODUCTS[kind]} for the tests that need it`;
    if (!canStart(kind)) return [`${skipping}: install its server, or set ${urlVariable(kind)}.`];
    try {
      const server = await STARTERS[kind]();
      started.push(server);
      process.env[urlVariable(kind)] = server.url;
      return [];
    } catch (error) {
      return [`${skipping}: set ${urlVariable(kind)}, as the installed one failed. ${error}`];
    }
  }

  const note = (await Promise.all((['postgres', 'mysql', 'redis'] as const).map(provide))).flat().join('\n');
  if (note && noSkip) {
    await stopAll();
    throw new Error(note);
  }
  if (note) console.warn(note);

  return async () => {
    await stopAll();
    if (noSkip) failOnSkips(project);
  };
}
