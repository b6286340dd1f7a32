import { createRequire } from 'node:module';
import { unknownName } from '../model/suggest.js';
import { COMMANDS, type Command, commandHelp, overview, usage } from './commands.js';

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
