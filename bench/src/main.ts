import { type Bench, openBench, type Section } from './harness/bench.js';
import { describeMachine } from './harness/machine.js';
import { print, progress } from './harness/report.js';
import { createTeardown } from './harness/teardown.js';
import { FLAGS, readOptions } from './options.js';
import { cold } from './sections/cold.js';
import { compare } from './sections/compare.js';
import { cursors } from './sections/cursors.js';
import { growth } from './sections/growth.js';
import { soak } from './sections/soak.js';
import { WORKS } from './sections/works.js';
import { describeMethod, summarise } from './summary.js';

const COMPARISONS = WORKS.map(compare);
const SECTIONS = [...COMPARISONS, cold, growth, cursors, soak];
const CONTENDERS = [...new Set(SECTIONS.flatMap(({ contenders }) => contenders))];

const USAGE = `npm run bench -- [SECTION...] [FLAG...]

Prints Markdown on standard output and progress on standard error. With no section named, it runs them all.

${SECTIONS.map(({ name, title }) => `  ${name.padEnd(12)} ${title}`).join('\n')}
  compare      Every section above cold

Contenders: ${CONTENDERS.join(', ')}

${FLAGS}`;

function requireKnown(kind: string, names: readonly string[], known: readonly string[]): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`There is no ${kind} "${unknown}". Choose from ${known.join(', ')}.`);
}

function choose(names: readonly string[], contenders: readonly string[]): readonly Section[] {
  requireKnown('section', names, [...SECTIONS.map(({ name }) => name), 'compare']);
  requireKnown('contender', contenders, CONTENDERS);
  const isNamed = (section: Section): boolean =>
    names.length === 0 || names.includes(section.name) || (names.includes('compare') && COMPARISONS.includes(section));
  const chosen = SECTIONS.filter(isNamed).filter((section) => section.contenders.some((c) => contenders.includes(c)));
  if (chosen.length === 0) throw new Error(`None of ${contenders.join(', ')} takes part in ${names.join(', ')}.`);
  return chosen;
}

/** A section that breaks is reported and spoils no other. A missed target is a result, not a failure. */
async function runSection(bench: Bench, { name, title, run }: Section): Promise<void> {
  progress(name);
  print(`## ${title}`);
  try {
    await run(bench);
  } catch (error) {
    if (bench.interrupted.aborted) return;
    print(`**Failed.** ${(error as Error).message}`);
    process.exitCode = 1;
  } finally {
    await bench.running.run();
  }
}

async function main(): Promise<void> {
  const options = readOptions(process.argv.slice(2), process.env);
  if (options.help) return print(USAGE);
  const sections = choose(options.sections, options.contenders ?? CONTENDERS);
  const teardown = createTeardown();
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.on(signal, () => {
      process.exitCode = 130;
      interruption.abort();
    });
  }

  try {
    const bench = await openBench(options, teardown, interruption.signal);
    print('# Attaché benchmark', await describeMachine(bench), describeMethod(options));
    for (const section of sections) if (!bench.interrupted.aborted) await runSection(bench, section);
    summarise(bench.verdicts);
  } finally {
    await teardown.run();
  }
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
