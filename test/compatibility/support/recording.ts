import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const RELEASE = process.env.ATTACHE_RECORD_FROM && process.env.ATTACHE_RECORD_COMMIT;

/** Declares cases whose expected answers are in `recorded/TOPIC.json`. */
export function recording(topic: string) {
  const file = join(import.meta.dirname, '../recorded', `${topic}.json`);
  const entries = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  const declared = new Set<string>();

  function recorded(name: string) {
    if (!entries[name]) throw new Error(`"${name}" has no recording: see test/compatibility/README.md.`);
    return entries[name].answer;
  }

  function pin<T>(name: string, observe: () => T | Promise<T>, compare: (actual: T, expected: T) => void) {
    declared.add(name);
    test(name, async () => {
      const answer = await observe();
      if (RELEASE && !entries[name]) {
        entries[name] = { release: RELEASE, answer };
        writeFileSync(file, JSON.stringify(entries));
      }
      compare(answer, recorded(name));
    });
  }

  test('every recording still has its case', () => {
    expect(Object.keys(entries).filter((name) => !declared.has(name))).toEqual([]);
  });

  return {
    recorded,
    /** Compares as text, so that the order of members counts. */
    same: (name: string, observe: () => unknown) =>
      pin(name, observe, (actual, expected) => {
        expect(JSON.stringify(actual, null, 1)).toBe(JSON.stringify(expected, null, 1));
      }),
    /** For lists to which a later release may add. */
    atLeast: (name: string, observe: () => string[] | Promise<string[]>) =>
      pin(name, observe, (actual, expected) => {
        expect(expected).not.toEqual([]);
        expect(expected.filter((item) => !actual.includes(item))).toEqual([]);
      }),
  };
}
