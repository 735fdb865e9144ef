import type { Command } from 'commander';
import { counted } from '../../model/sentence.ts';
import { atOption, folderCommand, formatOption, onTerminal, single } from '../options.ts';
import { checkOption, concludeOutput, outOption, type OutputFlags } from '../output.ts';
import type { Terminal } from '../terminal.ts';

interface Flags extends OutputFlags {
  readonly env: string;
  readonly live?: boolean;
  readonly at?: string;
}

export function exportCommand(): Command {
  return folderCommand('export', "write the flags as a file that the vendor's SDK reads with no network", [
    'export --env production --out test/flags.json',
    'export --env production --live --out /tmp/flags.json',
  ])
    .requiredOption('--env <environment>', 'the environment', single)
    .option('--live', "use the vendor's state and salts instead of the files")
    .addOption(atOption())
    .addOption(outOption())
    .addOption(checkOption())
    .addOption(formatOption(['text', 'json']))
    .action(onTerminal(runExport));
}

async function runExport(terminal: Terminal, { env: environment, live, at, out, check }: Flags): Promise<number> {
  const { exportFlags } = await import('../../commands/export.ts');
  const { exportWarnings } = await import('../../report/pages/export.ts');
  const result = await exportFlags({ ...terminal.options, environment, live, at, out, check });
  terminal.report(exportWarnings(result));
  if (!check) terminal.say(result.caution, process.stderr);
  return concludeOutput(terminal, result, out, counted(result.flags, 'flag'));
}
