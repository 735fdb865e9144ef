import type { Command } from 'commander';
import { folderCommand, onTerminal } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly from: string;
  readonly to: string;
  readonly enabled?: boolean;
  readonly targets?: boolean;
  readonly dryRun?: boolean;
}

export function promoteCommand(): Command {
  return folderCommand('promote', "copy one environment's targeting to another, in the files", [
    'promote checkout-redesign --from staging --to production --dry-run',
    'promote checkout-redesign --from staging --to production --enabled',
  ])
    .argument('<flag>', "a flag's key, or an address such as ai-config/KEY")
    .requiredOption('--from <environment>', 'the environment to copy')
    .requiredOption('--to <environment>', 'the environment to edit')
    .option('--enabled', 'also copy whether it is on')
    .option('--targets', 'also copy the individual targets')
    .option('--dry-run', 'show the edit without making it')
    .action(onTerminal(runPromote));
}

async function runPromote(terminal: Terminal, flags: Flags, flag: string): Promise<void> {
  const { promote } = await import('../../commands/promote.ts');
  const { diffText } = await import('../../report/index.ts');
  const { address, edited, segments, notes, diff } = await promote({ ...flags, ...terminal.options, flag });
  terminal.report(notes.map(({ text }) => ({ severity: 'warning', message: text })));
  if (edited.length === 0) {
    terminal.say(`There is nothing to copy: ${address} says the same in ${flags.from} and ${flags.to}.`);
  } else if (flags.dryRun) {
    terminal.print(diffText(diff, terminal.styleOf(process.stdout)));
  } else {
    for (const segment of segments) terminal.say(`Brought along ${segment}`);
    for (const file of edited) terminal.say(`Edited ${terminal.path(file)}`);
  }
  terminal.next(
    flags.dryRun && edited.length > 0
      ? 'run it again without --dry-run to make this edit.'
      : `run ${terminal.command('plan')} to see what would change at the vendor.`,
  );
}
