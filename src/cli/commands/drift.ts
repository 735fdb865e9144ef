import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { folderCommand, formatOption, onlyOption, onTerminal } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function driftCommand(): Command {
  return folderCommand('drift', 'show what was changed at the vendor, by whom and why; exits 2 on drift', [
    'drift',
    'drift --format json',
  ])
    .addOption(onlyOption())
    .addOption(formatOption())
    .action(onTerminal(runDrift));
}

async function runDrift(terminal: Terminal, { only }: CommonFlags): Promise<number> {
  const { drift } = await import('../../commands/drift.ts');
  const report = await import('../../report/index.ts');
  const result = await drift({ ...terminal.options, only });
  terminal.printResult(result, { text: report.driftText, markdown: report.driftMarkdown });

  if (result.drift.some(({ changes }) => changes.length > 0)) {
    terminal.next(
      `run ${terminal.command('pull')} to keep it, or ${terminal.command('apply', '--revert-drift')} to undo it.`,
    );
  } else if (result.unfiled.length > 0) {
    terminal.next(`run ${terminal.command('import')} to write files for what has none.`);
  } else {
    terminal.next(`run ${terminal.command('plan')} to see what the files would change.`);
  }
  return result.drifted ? EXIT.differences : EXIT.done;
}
