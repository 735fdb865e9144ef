import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { folderCommand, type FolderFlags, type Format, formatOption, onlyOption, onTerminal } from '../options.ts';

interface Flags extends FolderFlags {
  readonly only?: string[];
  readonly format: Format;
}

export function driftCommand(): Command {
  return folderCommand('drift', 'show what was changed at the vendor, by whom and why; exits 2 on drift', [
    'drift',
    'drift --format json',
  ])
    .addOption(onlyOption())
    .addOption(formatOption())
    .action((flags: Flags) =>
      onTerminal(flags, async (terminal) => {
        const [{ drift }, report] = await Promise.all([
          import('../../commands/drift.ts'),
          import('../../report/index.ts'),
        ]);
        const result = await drift({ ...terminal.options, only: flags.only });
        const render = {
          text: () => report.driftText(result, terminal.style),
          markdown: () => report.driftMarkdown(result, { directory: flags.dir }),
          json: () => report.jsonText(result),
        };
        terminal.print(render[flags.format]());

        if (result.drift.length > 0) {
          terminal.next(
            `run ${terminal.command('pull')} to keep it, or ${terminal.command('apply', '--revert-drift')} to undo it.`,
          );
        } else if (result.unfiled.length > 0) {
          terminal.next(`run ${terminal.command('import')} to write files for what has none.`);
        } else {
          terminal.next(`run ${terminal.command('plan')} to see what the files would change.`);
        }
        return result.drifted ? EXIT.differences : EXIT.done;
      }),
    );
}
