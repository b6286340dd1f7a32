import { COMMANDS, type Command } from './commands.js';

function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

const spelling = (name: string, { operands }: Command): string => (operands ? `${name} ${operands}` : name);

export function usage(name: string, command: Command): string {
  const optional = Object.keys(command.flags).filter((flag) => flag !== command.operands);
  return ['Usage: attache', spelling(name, command), ...optional.map((flag) => `[${flag}]`)].join(' ');
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags);
  const about = `${command.summary}.\n${command.details}`;
  return [usage(name, command), about, ...(flags.length > 0 ? [table(flags)] : [])].join('\n\n');
}

export function overview(): string {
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
