import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { folderCommand, formatOption, onlyOption, onTerminal, unfoldOption } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function driftCommand(): Command {
  return folderCommand('drift', 'show what was changed at the vendor, by whom and why; exits 2 on drift', [
    'drift',
    'drift --format json',
  ])
    .addOption(onlyOption())
    .addOption(formatOption())
    .addOption(unfoldOption())
    .action(onTerminal(runDrift));
}

async function runDrift(terminal: Terminal, { only }: CommonFlags): Promise<number> {
  const { drift } = await import('../../commands/drift.ts');
  const report = await import('../../report/index.ts');
  const result = await drift({ ...terminal.options, only });
  terminal.printResult(result, { text: report.driftText, markdown: report.driftMarkdown });

  const [first, ...others] = result.drift.filter(({ changes }) => changes.length > 0);
  if (first) {
    const undo = terminal.command('apply', '--revert-drift', '--only', first.address);
    terminal.next(
      `run ${terminal.command('pull')} to keep it, or ${undo} to undo ${others.length > 0 ? 'that part of it' : 'it'}.`,
    );
  } else if (result.unfiled.length > 0) {
    terminal.next(`run ${terminal.command('import')} to write files for what has none.`);
  } else {
    terminal.next(`run ${terminal.command('plan')} to see what the files would change.`);
  }
  return result.drifted ? EXIT.differences : EXIT.done;
}
