import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { COMMANDS, dispatch } from '../../src/cli/commands.js';
import { runCli } from '../support/cli.js';
import { folderWith } from './folder.js';

describe('the command line', () => {
  it.each([[[]], [['--help']], [['-h']], [['help']]])('lists every command for %j', async (args) => {
    const { code, stdout } = await runCli(args);
    expect(code).toBe(0);
    for (const name of ['serve', 'demo', 'init', 'check', 'warm', 'openapi', 'new']) {
      expect(stdout).toMatch(new RegExp(`^  ${name} `, 'm'));
    }
  });

  it("prints the package's version", async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await runCli(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  });

  it("prints a command's help in place of running it", async () => {
    const help = await runCli(['serve', '--port', '0', '--help']);
    expect(help.code).toBe(0);
    expect(help.stdout).toMatch(/^Usage: attache serve \[--config FILE\] \[--host HOST\] \[--port PORT\]\n/);
    expect(await runCli(['help', 'serve'])).toEqual(help);
  });

  it('fails with a status of 1, a message and no stack trace', async () => {
    const { code, stdout, stderr } = await runCli(['serve'], { cwd: folderWith() });
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toMatch(/^attache: .*there is no attache.config.yaml.*\n$/);
  });

  it.each(Object.keys(COMMANDS))('refuses an unknown flag of %s, with its usage', async (name) => {
    const message = new RegExp(`^unknown flag "--hlep". Did you mean "--help"\\?.*\nUsage: attache ${name} `);
    await expect(dispatch([name, '--hlep'])).rejects.toThrow(message);
  });

  it.each([
    [['srve'], 'unknown command "srve". Did you mean "serve"?'],
    [['constructor'], 'unknown command "constructor".'],
    [['--verison'], 'Did you mean "--version"?'],
    [['--port', '80', 'serve'], 'Other flags follow a command'],
    [['serve', '--prot=80'], 'unknown flag "--prot". Did you mean "--port"?'],
    [['serve', '--port'], '--port needs a value.'],
    [['serve', '--config', '--port', '0'], '--config needs a value.'],
    [['openapi', '--config', 'missing.yaml'], 'missing.yaml'],
  ])('explains the mistake in %j', async (args, message) => {
    await expect(dispatch(args)).rejects.toThrow(message);
  });

  it.each(['postgres://me:hunter2@db/app', '--databse=postgres://me:hunter2@db/app'])(
    'does not repeat the password in %s',
    async (arg) => {
      const { message } = await dispatch(['demo', arg]).catch((error) => error);
      expect(message).toContain('[--database URL]');
      expect(message).not.toContain('hunter2');
    },
  );
});
