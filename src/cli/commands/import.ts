import { posix } from 'node:path';
import type { Command } from 'commander';
import { groupBy } from '../../model/json.ts';
import { counted, series } from '../../model/sentence.ts';
import { readSecretJson } from '../json-file.ts';
import { folderCommand, onlyOption, onTerminal, repeated, single } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly tag?: string[];
  readonly archived?: boolean;
  readonly people?: boolean;
  readonly platform?: boolean;
  readonly env?: string[];
  readonly terraform?: string;
}

export function importCommand(): Command {
  return folderCommand('import', 'write a file for each live resource that has none', [
    'import',
    'import --tag checkout',
    'import --env production',
    'import --terraform terraform.tfstate',
    "import --only 'flag/checkout-*' --only 'segment/*'",
  ])
    .addOption(onlyOption())
    .option('--tag <tag>', 'only what has this tag (repeatable)', repeated)
    .option('--env <key>', 'also add this environment to the files that lack it (repeatable)', repeated)
    .option('--archived', 'also archived flags')
    .option('--people', 'also members, teams and roles')
    .option('--platform', "also the project's settings, environments, metrics, webhooks and the like")
    .option(
      '--terraform <file>',
      'what this Terraform state manages, with the steps to hand it over; - is stdin',
      single,
    )
    .action(onTerminal(runImport));
}

async function runImport(
  terminal: Terminal,
  { only, tag: tags, archived, people, platform, env: environments, terraform: state }: Flags,
): Promise<void> {
  const { importResources } = await import('../../commands/import.ts');
  const wayOut = 'Give a state file, or the output of "terraform show -json".';
  const terraform = state === undefined ? undefined : await readSecretJson(state, wayOut);
  const filter = { only, tags, archived, people, platform, environments, terraform };
  const result = await importResources({ ...terminal.options, ...filter });
  const warnings = [
    ...result.imported.flatMap(({ file, remarks }) => remarks.map((remark) => `${terminal.path(file)}: ${remark}`)),
    ...result.skipped.map(({ address, reason }) => `${address} was not imported. ${reason.text}`),
  ];
  terminal.report(warnings.map((message) => ({ severity: 'warning', message })));

  const folders = groupBy(result.imported, ({ file }) => terminal.path(`${posix.dirname(file)}/`));
  const written = [...folders].map(([folder, files]) => `${counted(files.length, 'file')} in ${folder}`);
  const hasChanges = written.length + result.extended.length > 0;
  if (written.length > 0) terminal.say(`Wrote ${written.join(', ')}`);
  if (result.extended.length > 0)
    terminal.say(
      `Added ${environments ? series(environments).text : 'environments'} to ${counted(result.extended.length, 'document')}.`,
    );
  if (!hasChanges) terminal.say('There is nothing to import.');
  if (result.filed > 0) terminal.say(`Passed over ${counted(result.filed, 'resource')} with a file.`);
  if (result.archived > 0) {
    terminal.say(
      `Passed over ${counted(result.archived, platform ? 'archived resource' : 'archived flag')}, which --archived includes.`,
    );
  }
  if (result.terraform) terminal.print((await import('../../report/hand-over.ts')).handOverText(result.terraform));
  if (hasChanges) {
    terminal.next(
      `run ${terminal.commitCommand('Import flags')}, and then ${terminal.command('apply')}. For these files it writes nothing to the vendor: it only records them in the ledger.`,
    );
  } else if (result.filed > 0 || only || tags || state) {
    terminal.next(`run ${terminal.command('plan')} to see what the files would change.`);
  } else terminal.next(`run ${terminal.command('new', 'my-first-flag')} to write the file of a new flag.`);
}
