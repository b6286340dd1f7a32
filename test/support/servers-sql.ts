import { execFile, execFileSync } from 'node:child_process';
import { chownSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runSql } from './servers-database.js';
import { findBinary, type Server, startServer } from './servers-process.js';

/** Neither server agrees to run as root. */
function prepareFolder(name: string) {
  const folder = mkdtempSync(join(tmpdir(), `attache-${name}-`));
  if (process.getuid?.() !== 0) return { folder };
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  const user = { uid: id('-u'), gid: id('-g') };
  chownSync(folder, user.uid, user.gid);
  return { folder, user };
}

async function install(command: string, args: string[], { folder, user }: ReturnType<typeof prepareFolder>) {
  await promisify(execFile)(findBinary(command) ?? command, args, { cwd: folder, ...user });
}

export async function startPostgres(): Promise<Server> {
  const place = prepareFolder('postgres');
  const data = join(place.folder, 'data');
  await install('initdb', ['-D', data, '-U', 'root', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'], place);
  const url = (port: number) => `postgres://root@127.0.0.1:${port}/postgres`;
  return startServer({
    ...place,
    command: 'postgres',
    stopSignal: 'SIGQUIT',
    args: (port) => ['-D', data, '-p', String(port), '-h', '127.0.0.1', '-k', '', '-F'],
    url,
    probe: (port) => runSql('postgres', url(port), 'SELECT 1'),
  });
}

export async function startMysql(): Promise<Server> {
  const place = prepareFolder('mysql');
  const data = join(place.folder, 'data');
  // A server that starts clears its temporary folder, so each needs its own.
  const common = ['--no-defaults', `--datadir=${data}`, `--tmpdir=${place.folder}`, '--innodb-log-file-size=16M'];
  await install('mariadb-install-db', [...common, '--auth-root-authentication-method=normal'], place);
  const url = (port: number) => `mysql://root@127.0.0.1:${port}/test`;
  return startServer({
    ...place,
    command: 'mariadbd',
    args: (port) => [
      ...common,
      `--port=${port}`,
      `--socket=${join(place.folder, 'socket')}`,
      '--bind-address=127.0.0.1',
      // Else the client counts as `localhost`, where the anonymous account of a new server shadows those that tests make.
      '--skip-name-resolve',
      '--character-set-server=utf8mb4',
      '--innodb-flush-log-at-trx-commit=2',
    ],
    url,
    probe: (port) => runSql('mysql', url(port), 'SELECT 1'),
  });
}
