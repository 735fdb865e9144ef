import type { Command } from 'commander';
import { folderCommand, onTerminal } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function unlockCommand(): Command {
  return folderCommand('unlock', 'release the claim of an apply that died', ['unlock']).action(onTerminal(runUnlock));
}

async function runUnlock(terminal: Terminal): Promise<void> {
  const { unlock } = await import('../../commands/unlock.ts');
  const { released } = await unlock(terminal.options);
  terminal.say(
    released ? `Released the claim of process ${released.pid} on ${released.host}.` : 'No apply holds a claim.',
  );
  terminal.next(`run ${terminal.command('apply')}, which works out what an unfinished apply left behind.`);
}
