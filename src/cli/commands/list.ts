import type { Command } from 'commander';
import { own } from '../../model/json.ts';
import { isNamedLikeProduction } from '../../model/resource.ts';
import type { Listing } from '../../plan/listing.ts';
import { atOption, folderCommand, formatOption, onlyOption, onTerminal, repeated } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly tag?: string[];
  readonly env?: string[];
  readonly live?: boolean;
  readonly at?: string;
}

export function listCommand(): Command {
  return folderCommand('list', 'show what each flag serves in each environment', [
    'list',
    'list --live --env production',
    "list --tag checkout --only 'checkout-*' --format markdown",
  ])
    .option('--live', 'show what the vendor serves, and mark drift')
    .addOption(atOption())
    .addOption(onlyOption())
    .option('--tag <tag>', 'only what has this tag (repeatable)', repeated)
    .option('--env <key>', 'only this environment (repeatable)', repeated)
    .addOption(formatOption())
    .action(onTerminal(runList));
}

async function runList(terminal: Terminal, { only, tag: tags, env: environments, live, at }: Flags): Promise<void> {
  const { list } = await import('../../commands/list.ts');
  const report = await import('../../report/index.ts');
  const listing = await list({ ...terminal.options, only, tags, environments, live, at });
  terminal.printResult(listing, { text: report.listText, markdown: () => report.listMarkdown(listing) });
  terminal.next(
    listing.flags.length === 0 && tags
      ? `run ${terminal.command('list')} to see every flag.`
      : nextStep(listing, terminal),
  );
}

function nextStep(listing: Listing, terminal: Terminal): string {
  const { flags, source } = listing;
  if (flags.length === 0 && source === 'files')
    return `run ${terminal.command('import')} to write files for what is live.`;
  if (flags.length === 0) return `run ${terminal.command('new', 'my-first-flag')} to write the file of a new flag.`;

  const verdicts = flags
    .flatMap((flag) => [flag, ...Object.values(flag.environments)])
    .flatMap(({ differs }) => differs ?? []);
  if (verdicts.some((verdict) => verdict !== 'change'))
    return `run ${terminal.command('drift')} to see who changed what.`;
  if (verdicts.length > 0) return `run ${terminal.command('plan')} to see the changes that are not applied yet.`;
  if (flags.some(({ file }) => file === undefined))
    return `run ${terminal.command('import')} to write files for the flags that have none.`;

  const example = harmlessEdit(listing);
  if (example) return `edit a flag's file, by hand or with a command such as ${terminal.command('set', ...example)}.`;
  return source === 'files'
    ? `run ${terminal.command('list', '--live')} to compare this with the vendor.`
    : `run ${terminal.command('stale')} to find the flags that are ready to go.`;
}

/** The arguments of `set` that turn a flag on somewhere. An example gets pasted, so it never names production. */
function harmlessEdit({ flags, environments }: Listing): string[] | undefined {
  const environment = environments.find((key) => !isNamedLikeProduction(key)) ?? '';
  const flag = flags.find((each) => !each.archived && own(each.environments, environment)?.enabled === false);
  return flag && [flag.key, '--env', environment, '--on'];
}
