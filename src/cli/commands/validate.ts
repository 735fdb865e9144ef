import type { Command } from 'commander';
import { counted } from '../../model/sentence.ts';
import { folderCommand, onTerminal } from '../options.ts';
import type { Terminal } from '../terminal.ts';

export function validateCommand(): Command {
  return folderCommand('validate', 'check the files, with no token and no network', ['validate --dir flags']).action(
    onTerminal(runValidate),
  );
}

async function runValidate(terminal: Terminal): Promise<void> {
  const { validate } = await import('../../commands/validate.ts');
  const { diagnostics, files, resources } = await validate(terminal.options);
  terminal.report(diagnostics);
  const warnings = diagnostics.length > 0 ? `, with ${counted(diagnostics.length, 'warning')}` : '';
  terminal.say(`Valid: ${counted(resources, 'resource')} in ${counted(files, 'file')}${warnings}.`);
  terminal.next(`run ${terminal.command('plan')} to see what would change.`);
}
