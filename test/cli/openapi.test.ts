import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Demo, startDemo } from '../../src/demo/start-demo.js';
import { BIN, runCli } from '../support/cli.js';

let demo: Demo;
beforeAll(async () => {
  demo = await startDemo({ logCalls: true });
});
afterAll(() => demo.close());

const served = async () => (await fetch(`${demo.url}/openapi.json`)).json();

describe('attache openapi', () => {
  it('prints the whole document that is served, and calls no remote source', async () => {
    const { code, stdout, stderr } = await runCli(['openapi', '--config', demo.configPath]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(JSON.parse(stdout)).toEqual(await served());
    expect(demo.stripe.calls).toEqual([]);
  });

  it('says nothing when its reader leaves early', async () => {
    const child = spawn(process.execPath, [BIN, 'openapi', '--config', demo.configPath]);
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  });
});

describe('openapi/openapi.json', () => {
  it("is the demo's document", async () => {
    const committed = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));
    expect(committed, 'It has drifted: run `npm run openapi`.').toEqual(await served());
  });
});
