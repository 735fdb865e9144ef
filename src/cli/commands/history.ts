import type { Command } from 'commander';
import type { Chronicle } from '../../plan/chronicle/types.ts';
import { folderCommand, formatOption, onTerminal, single } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function historyCommand(): Command {
  return folderCommand('history', "show who changed a flag, when, how and why, from git and the vendor's log", [
    'history checkout-redesign',
    'history checkout-redesign --env production',
    'history segment/beta-testers --format json',
  ])
    .argument('<flag>', "a flag's key, or an address such as segment/KEY")
    .option('--env <environment>', 'leave out the other environments', single)
    .addOption(formatOption())
    .action(onTerminal(runHistory));
}

async function runHistory(terminal: Terminal, { env }: CommonFlags & { env?: string }, subject: string): Promise<void> {
  const { history } = await import('../../commands/history.ts');
  const report = await import('../../report/index.ts');
  const chronicle = await history({ ...terminal.options, subject, environment: env });
  terminal.printResult(chronicle, { text: report.historyText, markdown: () => report.historyMarkdown(chronicle) });
  terminal.next(nextStep(chronicle, terminal));
}

function nextStep({ entries, vendorLog }: Chronicle, terminal: Terminal): string {
  const last = entries.at(-1);
  if (vendorLog === 'no-token') return `run ${terminal.command('list')} to see what the files say now.`;
  if (last?.pulled && last.pulled.commit === undefined)
    return `run ${terminal.commitCommand('Record a flag change')} to keep this change in git.`;
  if (last?.source === 'vendor' && !last.pulled)
    return `run ${terminal.command('drift')} to see whether the files have caught up with the vendor.`;
  return `run ${terminal.command('list', '--live')} to see what the vendor serves now.`;
}
