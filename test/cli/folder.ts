import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder with these files, for the length of a test. An object is written as JSON. */
export function folderWith(files: Record<string, string | object> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'attache-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

export const NOTES = { resources: { notes: { data: [{ id: 1, text: 'hello' }] } } };
