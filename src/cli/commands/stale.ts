import type { Command } from 'commander';
import { folderCommand, formatOption, onlyOption, onTerminal, wholeNumber } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function staleCommand(): Command {
  return folderCommand('stale', 'list the temporary flags that are ready to go', [
    'stale',
    'stale --days 30 --format markdown',
  ])
    .addOption(onlyOption())
    .option('--days <n>', 'how long a flag must have been unused or unchanged (default: 7)', wholeNumber)
    .addOption(formatOption())
    .action(onTerminal(runStale));
}

async function runStale(terminal: Terminal, { only, days }: CommonFlags & { days?: number }): Promise<void> {
  const { stale } = await import('../../commands/stale.ts');
  const report = await import('../../report/index.ts');
  const result = await stale({ ...terminal.options, only, days });
  terminal.printResult(result, { text: report.staleText, markdown: () => report.staleMarkdown(result) });
  if (result.flags.length > 0)
    terminal.next('take a flag out of the code, then delete its file: the next apply archives it.');
  else terminal.next(`run ${terminal.command('list')} to see what each flag serves.`);
}
