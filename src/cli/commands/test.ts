import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { folderCommand, type FolderFlags, type Format, formatOption, onlyOption, onTerminal } from '../options.ts';

interface Flags extends FolderFlags {
  readonly only?: string[];
  readonly format: Format;
}

export function testCommand(): Command {
  return folderCommand('test', 'run the tests on the files, with no token and no network; exits 3 on a failure', [
    'test',
    'test --only flag/checkout-redesign',
  ])
    .addOption(onlyOption())
    .addOption(formatOption())
    .action((flags: Flags) =>
      onTerminal(flags, async (terminal) => {
        const [{ test }, report] = await Promise.all([
          import('../../commands/test.ts'),
          import('../../report/index.ts'),
        ]);
        const result = await test({ ...terminal.options, only: flags.only });
        const render = {
          text: () => report.testText(result, terminal.style),
          markdown: () => report.testMarkdown(result, { directory: flags.dir }),
          json: () => report.jsonText(result),
        };
        terminal.print(render[flags.format]());

        const { failed, undecided } = result.totals;
        if (result.cases.length === 0) terminal.next('add a document with "kind: Test".');
        else if (failed > 0) terminal.next('mend the targeting, or the test if it expects the wrong thing.');
        else
          terminal.next(
            `run ${terminal.command('plan')} to ${undecided > 0 ? "run them on the vendor's state too" : 'see what would change'}.`,
          );
        return failed > 0 ? EXIT.blocked : EXIT.done;
      }),
    );
}
