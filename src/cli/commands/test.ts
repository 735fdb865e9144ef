import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { folderCommand, formatOption, onlyOption, onTerminal } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function testCommand(): Command {
  return folderCommand('test', 'run the tests on the files, with no token and no network; exits 3 on a failure', [
    'test',
    'test --only flag/checkout-redesign',
  ])
    .addOption(onlyOption())
    .addOption(formatOption())
    .action(onTerminal(runTest));
}

async function runTest(terminal: Terminal, { only }: CommonFlags): Promise<number> {
  const { test } = await import('../../commands/test.ts');
  const report = await import('../../report/index.ts');
  const result = await test({ ...terminal.options, only });
  terminal.printResult(result, { text: report.testText, markdown: report.testMarkdown });

  const { failed, undecided } = result.totals;
  if (result.cases.length === 0) terminal.next('add a document with "kind: Test".');
  else if (failed > 0) terminal.next('mend the targeting, or the test if it expects the wrong thing.');
  else if (undecided > 0) terminal.next(`run ${terminal.command('plan')} to run them on the vendor's state too.`);
  else terminal.next(`run ${terminal.command('plan')} to see what would change.`);
  return failed > 0 ? EXIT.blocked : EXIT.done;
}
