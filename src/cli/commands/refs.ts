import type { Command } from 'commander';
import { folderCommand, formatOption, onTerminal } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function refsCommand(): Command {
  return folderCommand('refs', "find where the application's code names each flag", [
    'refs',
    'refs dark-mode --format json',
  ])
    .argument('[flag]', "a flag's key (default: every flag that has a file)")
    .addOption(formatOption())
    .action(onTerminal(runRefs));
}

async function runRefs(terminal: Terminal, _flags: CommonFlags, key?: string): Promise<void> {
  const { refs } = await import('../../commands/refs.ts');
  const report = await import('../../report/index.ts');
  const result = await refs({ ...terminal.options, key });
  terminal.report(result.diagnostics);
  terminal.printResult(result, { text: report.refsText, markdown: report.refsMarkdown });
  terminal.next(`run ${terminal.command('stale')} to see which flags are ready to go.`);
}
