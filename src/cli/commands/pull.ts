import type { Command } from 'commander';
import { EXIT } from '../../plan/exit-code.ts';
import { folderCommand, onlyOption, onTerminal } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

export function pullCommand(): Command {
  return folderCommand('pull', 'write what was changed at the vendor back into the files', [
    'pull',
    'pull --theirs --only flag/checkout-redesign/production',
  ])
    .addOption(onlyOption())
    .option('--theirs', 'also take the live side of conflicts, and overwrite changes that are not applied yet')
    .action(onTerminal(runPull));
}

async function runPull(terminal: Terminal, { only, theirs }: CommonFlags & { theirs?: boolean }): Promise<number> {
  const { pull } = await import('../../commands/pull.ts');
  const { pulled, edited, deleted, skipped, notes = [] } = await pull({ ...terminal.options, only, theirs });
  for (const address of pulled) terminal.say(`Pulled ${address}`);
  for (const file of edited) terminal.say(`Edited ${terminal.path(file)}`);
  for (const file of deleted) terminal.say(`Deleted ${terminal.path(file)}`);
  for (const { address = '', message } of notes) terminal.say(`${address}: ${message.text}`);
  for (const { address, reason } of skipped) terminal.say(`Left ${address} as it is. ${reason.text}`);
  if (pulled.length + skipped.length === 0) terminal.say('There is nothing to pull.');

  if (pulled.length > 0) terminal.next('review the edit with `git diff`, and commit it.');
  else if (skipped.length > 0) terminal.next(`run ${terminal.command('plan')} to see both sides of what was left.`);
  else terminal.next(`run ${terminal.command('plan')} to see what the files would change.`);
  return skipped.length > 0 ? EXIT.blocked : EXIT.done;
}
