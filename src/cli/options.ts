import { Command, InvalidArgumentError, Option } from 'commander';
import { PROVIDERS } from '../model/config.ts';
import { type Guard, GUARDS, isGuard } from '../plan/types.ts';
import type { CommonFlags, Format, Terminal } from './terminal.ts';

/** A command that works on a folder, with examples in its help. */
export function folderCommand(name: string, description: string, examples: readonly string[]): Command {
  return withExamples(new Command(name).description(description), examples).option(
    '--dir <folder>',
    "the folder of flagplan.yaml (default: the nearest above, or the repository's only one)",
  );
}

export function withExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((each) => `  flagplan ${each}`).join('\n')}`);
}

/**
 * Makes a command's action. It runs `work` on a terminal, which turns a result or a failure into an exit code. First
 * it finds the folder, unless the command is one that needs none to exist.
 */
export function onTerminal<Flags>(
  work: (terminal: Terminal, flags: Flags & CommonFlags, ...operands: string[]) => Promise<number | void>,
  { needsFolder = true } = {},
): (this: Command) => Promise<void> {
  return async function () {
    const { Terminal } = await import('./terminal.ts');
    const flags = this.opts<Flags & CommonFlags>();
    const terminal = new Terminal(flags);
    process.exitCode = await terminal.run(async () => {
      if (needsFolder) await terminal.findFolder();
      return work(terminal, flags, ...this.args);
    });
  };
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** For an option that takes one value. Given two, commander would keep the last and drop the other in silence. */
export function single(value: string, earlier?: string): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('It can be given only once.');
}

export function onlyOption(): Option {
  return new Option(
    '--only <address>',
    "only this flag's key, or an address such as segment/KEY or flag/*/staging (repeatable)",
  ).argParser(repeated);
}

export function formatOption(formats: readonly Format[] = ['text', 'markdown', 'json']): Option {
  return new Option('--format <format>', 'how to print the result').choices(formats).default('text');
}

export function unfoldOption(): Option {
  return new Option('--unfold', 'name every flag that shares a row with many others');
}

export function providerOption(): Option {
  return new Option('--provider <name>', 'the vendor').choices(PROVIDERS);
}

export function atOption(): Option {
  return new Option('--at <moment>', 'go by the schedules as of this date, or time with its offset');
}

export function revertDriftOption(): Option {
  return new Option('--revert-drift', 'overwrite what was changed at the vendor with what the files say');
}

export function allowOption(): Option {
  const parse = (value: string, earlier: readonly Guard[] = []): Guard[] => {
    const names = value.split(',').map((name) => name.trim());
    if (names.every(isGuard)) return [...earlier, ...names];
    throw new InvalidArgumentError(`The guards are: ${GUARDS.join(', ')}.`);
  };
  return new Option('--allow <guard>', `lift a guard: ${GUARDS.join(', ')} (repeatable)`).argParser(parse);
}

export function wholeNumber(value: string): number {
  if (/^\d+$/.test(value)) return Number(value);
  throw new InvalidArgumentError('It must be a whole number.');
}
