import { type Command, Option } from 'commander';
import type { GenerateOptions } from '../../commands/generate.ts';
import { counted } from '../../model/sentence.ts';
import { folderCommand, formatOption, onTerminal } from '../options.ts';
import { checkOption, concludeOutput, outOption, type OutputFlags } from '../output.ts';
import type { Terminal } from '../terminal.ts';

type Flags = OutputFlags & Pick<GenerateOptions, 'target'>;

export function generateCommand(): Command {
  const target = new Option('--target <name>', "a TypeScript module, or the manifest for OpenFeature's CLI");
  return folderCommand('generate', "give the application's code the flags' keys, types and fallbacks", [
    'generate --target typescript --out src/flags.ts',
    'generate --target typescript --out src/flags.ts --check',
    'generate --target openfeature --out flags.json',
  ])
    .addOption(target.choices(['typescript', 'openfeature']).makeOptionMandatory())
    .addOption(outOption())
    .addOption(checkOption())
    .addOption(formatOption(['text', 'json']))
    .action(onTerminal(runGenerate));
}

async function runGenerate(terminal: Terminal, { target, out, check }: Flags): Promise<number> {
  const { generate } = await import('../../commands/generate.ts');
  const result = await generate({ ...terminal.options, target, out, check });
  terminal.report(result.diagnostics);
  return concludeOutput(terminal, result, out, counted(result.flags, 'flag'));
}
