import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { interruption } from '../interruption.ts';
import { folderCommand, formatOption, onTerminal, repeated, single } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly write?: boolean;
  readonly env?: string;
  readonly check?: string[];
}

export function doctorCommand(): Command {
  return folderCommand('doctor', 'check the token, the account, git and the workflows', [
    'doctor',
    'doctor --write --env staging --format markdown > report.md',
    'doctor --write --env staging --check kill-switch',
  ])
    .option('--write', 'also try every kind of write, on scratch flags and segments that are deleted afterwards')
    .option('--env <key>', 'the environment in which --write may write', single)
    .option('--check <name>', 'run only this check (repeatable)', repeated)
    .addOption(formatOption())
    .action(onTerminal(runDoctor));
}

async function runDoctor(terminal: Terminal, { write, env: environment, check: checks }: Flags): Promise<number> {
  const { doctor } = await import('../../commands/doctor.ts');
  const { doctorMarkdown, doctorText } = await import('../../report/index.ts');
  const signal = interruption(terminal, write ? 'Stopping, and deleting the scratch resources.' : 'Stopping.');
  const report = await doctor({ ...terminal.options, write, environment, checks, signal });
  terminal.printResult(report, { text: doctorText, markdown: doctorMarkdown });

  if (report.isInterrupted) return EXIT.error;
  if (report.findings.some(({ status }) => status === 'failed')) {
    terminal.next('mend what failed. For a bug report, add --format markdown: the report holds no secret.');
    return EXIT.error;
  }
  terminal.next(
    write
      ? `run ${terminal.command('plan')}, and merge your first change.`
      : `run ${terminal.command('doctor', '--write', '--env', 'ENV')} to try every kind of write on scratch flags.`,
  );
  return EXIT.done;
}
