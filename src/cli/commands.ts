import { createRequire } from 'node:module';
import { unknownName } from '../model/errors.js';

interface Command {
  /** What follows the command's name, other than optional flags. */
  readonly operands?: string;
  readonly summary: string;
  readonly details: string;
  /** The meaning of each flag, by its spelling with a placeholder. */
  readonly flags: Readonly<Record<string, string>>;
  load(): Promise<{ run(args: string[]): Promise<void> }>;
}

const CONFIG = { '--config FILE': 'The configuration (default: attache.config.* in this folder)' };
const ADDRESS = {
  '--host HOST': 'The address to listen on (default: $HOST, else 127.0.0.1)',
  '--port PORT': 'The port; 0 takes a free one (default: $PORT, else 3000)',
};

/** In the order in which a new user meets them. */
export const COMMANDS: Readonly<Record<string, Command>> = {
  demo: {
    summary: 'Serve made-up data, with no database, key or network',
    details: 'It runs from a temporary folder, on SQLite and a stand-in for Stripe, and asks for no credentials.',
    flags: {
      ...ADDRESS,
      '--database URL': 'An empty PostgreSQL database to fill and use in place of SQLite',
      '--redis URL': 'A Redis to cache in',
    },
    load: () => import('./demo.js'),
  },
  init: {
    operands: '--database URL',
    summary: 'Write a configuration for your database',
    details: 'It reads the schema, and suggests relations. It overwrites nothing.',
    flags: { '--database URL': 'postgres://…, mysql://… or sqlite:./app.db' },
    load: () => import('./init.js'),
  },
  check: {
    summary: 'Validate the configuration, reach each source, name missing indexes',
    details: 'It changes nothing, and exits with a status other than 0 if something is wrong.',
    flags: CONFIG,
    load: () => import('./check.js'),
  },
  serve: {
    summary: 'Serve the configured resources over HTTP',
    details:
      'HOST and PORT may also be set in the .env beside the configuration. Any host but loopback needs `auth`.\n' +
      'It logs JSON lines to standard output. On SIGTERM or SIGINT it finishes the requests in flight, then exits.',
    flags: { ...CONFIG, ...ADDRESS },
    load: () => import('./serve.js'),
  },
  warm: {
    operands: 'RESOURCE',
    summary: "Fill Redis with all of a Stripe resource's records",
    details: 'It reads a hundred records a call, within the rate limit that it shares with the running servers.',
    flags: CONFIG,
    load: () => import('./warm.js'),
  },
  openapi: {
    summary: 'Print the OpenAPI document',
    details: "It reads the database's schema, and calls no remote source.",
    flags: CONFIG,
    load: () => import('./openapi.js'),
  },
  new: {
    operands: 'source|link NAME',
    summary: 'Write a starting point for a source or a link of your own',
    details: 'The file is TypeScript, and works as it is. Nothing is overwritten.',
    flags: {},
    load: () => import('./new.js'),
  },
};

function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

const spelling = (name: string, { operands }: Command): string => (operands ? `${name} ${operands}` : name);

function usage(name: string, command: Command): string {
  const optional = Object.keys(command.flags).filter((flag) => flag !== command.operands);
  return ['Usage: attache', spelling(name, command), ...optional.map((flag) => `[${flag}]`)].join(' ');
}

function commandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags);
  const about = `${command.summary}.\n${command.details}`;
  return [usage(name, command), about, ...(flags.length > 0 ? [table(flags)] : [])].join('\n\n');
}

function overview(): string {
  return [
    'Attaché serves your SQL tables with their relations: to each other, to Stripe, to JSON APIs and to files.',
    'Usage: attache COMMAND [FLAGS]',
    table(Object.entries(COMMANDS).map(([name, command]) => [spelling(name, command), command.summary])),
    table([
      ['-h, --help', "This text or, after a command, that command's flags"],
      ['-v, --version', 'The version'],
    ]),
  ].join('\n\n');
}

const isHelp = (arg: string): boolean => arg === '--help' || arg === '-h';

// What follows an `=` may be a URL with a password.
const flagName = (arg: string): string => arg.replace(/[= ].*/s, '');

function commandNamed(name: string): Command {
  if (Object.hasOwn(COMMANDS, name)) return COMMANDS[name] as Command;
  if (!name.startsWith('-')) throw new Error(unknownName('command', name, Object.keys(COMMANDS)));
  const unknown = unknownName('flag', flagName(name), ['--help', '--version']);
  throw new Error(`${unknown}\nOther flags follow a command: ${Object.keys(COMMANDS).join(', ')}.`);
}

/** Rewords what `parseArgs` throws, which suggests no similar flag and repeats values that may be secret. */
function argumentProblem({ code, message }: NodeJS.ErrnoException, { flags }: Command): string | undefined {
  const flag = /'(-[^' ]*)/.exec(message)?.[1] ?? '';
  switch (code) {
    case 'ERR_PARSE_ARGS_UNKNOWN_OPTION':
      return unknownName('flag', flagName(flag), [...Object.keys(flags).map(flagName), '--help']);
    case 'ERR_PARSE_ARGS_INVALID_OPTION_VALUE':
      return `${flag} needs a value.`;
    case 'ERR_PARSE_ARGS_UNEXPECTED_POSITIONAL':
      return 'a value has no flag before it.';
    default:
      return undefined;
  }
}

/** Does what the command line says. Only the command that runs is loaded. */
export async function dispatch([name = '--help', ...args]: readonly string[]): Promise<void> {
  if (name === 'help') return dispatch([...args, '--help']);
  if (isHelp(name)) return console.log(overview());
  if (name === '--version' || name === '-v') {
    return console.log(createRequire(import.meta.url)('../../package.json').version);
  }
  const command = commandNamed(name);
  if (args.some(isHelp)) return console.log(commandHelp(name, command));
  const { run } = await command.load();
  await run(args).catch((error) => {
    const problem = error instanceof Error && argumentProblem(error, command);
    throw problem ? new Error(`${problem}\n${usage(name, command)}`) : error;
  });
}
